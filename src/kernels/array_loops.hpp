// The loops of the steps that an array goes through before its planes. All are exact, on buffers of any alignment, and
// their inputs and outputs do not overlap unless that is allowed below.
#pragma once

#include "kernels/plane_loops.hpp"

namespace hfb::kernels {

// The most times that one pass undoes a difference.
inline constexpr unsigned kMaxOrder = 3;

// The longest distance, in bytes, for which the sums are kept apart from the output. Reading them back from nearer
// would have to wait for the stores that they straddle.
inline constexpr size_t kShortRow = 256;

// What `unlikeness` compares at each place.
inline constexpr size_t kProbeSize = 32;
inline constexpr size_t kProbePlaces = 8;

// x = base + factor * y, for a signed y. The factor is not 0.
struct Scale {
  uint64_t base;
  uint64_t factor;
};

// The loops for elements of one width. Arithmetic wraps at that width.
struct ElementLoops {
  // `out` may be `a`.
  void (*add)(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* out);
  void (*subtract)(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* out);

  // out[i] = in[i] - in[i - distance], with zeros before the first element. `out` may be `in`.
  void (*difference)(const uint8_t* in, size_t n, size_t distance, uint8_t* out);
  // Undoes that `order` times. For both, the distance is from 1 to n. Here `out` may be `in` only if the distance
  // is 1 or is longer than kShortRow.
  void (*accumulate)(const uint8_t* in, size_t n, size_t distance, unsigned order, uint8_t* out);

  // By log2 of the width of y, up to the elements' own. `narrow` gives some other y to an x that has none.
  void (*narrow[kWidths])(const uint8_t* x, size_t n, Scale scale, uint8_t* y);
  void (*widen[kWidths])(const uint8_t* y, size_t n, Scale scale, uint8_t* x);

  // Floats of 4 or 8 bytes times `power`, rounded to integers, and those divided again. A float that is too large or
  // not a number becomes 0. These two need the default floating-point environment, and may work in place.
  void (*to_decimals)(const uint8_t* floats, size_t n, double power, uint8_t* integers);
  void (*from_decimals)(const uint8_t* integers, size_t n, double power, uint8_t* floats);

  // Sets a bit, in a bitmap of zeros, for each element where a - b is not 0. Lists those results, and counts them.
  size_t (*mismatches)(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* bitmap, uint8_t* list);

  // By log2 of the indexes' width, 1 or 2 bytes. Returns false, having read no value, if one is not below `count`.
  bool (*look_up[2])(const uint8_t* indexes, size_t n, const uint8_t* values, size_t count, uint8_t* out);
};

struct ArrayLoops {
  ElementLoops of_width[kWidths];  // by its log2

  // For the first `lags` multiples of `step`: how unlike the bytes at the places are to those that far before them.
  void (*unlikeness)(const uint8_t* const (&places)[kProbePlaces], size_t step, size_t lags, uint16_t* scores);
};

}  // namespace hfb::kernels
