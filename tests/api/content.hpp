// Enough data for several threads.
#pragma once

#include "api/harness.hpp"
#include "support/samples.hpp"

namespace harness {

inline const Data& content() {
  static const Data data = samples::skewed(4 << 20, 1);
  return data;
}

inline bool round_trips(const Options& options) {
  return decompress(compress(content(), options), options) == content();
}

}  // namespace harness
