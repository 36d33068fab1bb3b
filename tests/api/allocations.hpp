// Replaces operator new, so that tests can count allocations and make one fail.
#pragma once

#include <atomic>
#include <cstddef>

namespace allocations {

extern std::atomic<size_t> count;
// The allocation that brings `count` to this value throws.
extern std::atomic<size_t> failing;

}  // namespace allocations
