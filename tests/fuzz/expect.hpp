#pragma once

#include <cstdio>
#include <cstdlib>

// Ends the run as a finding unless `condition` holds.
inline void expect(bool condition, const char* claim) {
  if (condition) return;
  std::fprintf(stderr, "not true: %s\n", claim);
  std::abort();
}
