// Seeded arrays of the kinds that the filters are for.
#pragma once

#include <bit>

#include "support/samples.hpp"

namespace samples {

// `size` bytes of little-endian elements, each from next().
template <class Next>
Data elements(size_t size, size_t width, Next next) {
  Data data(size);
  uint64_t value = 0;
  for (size_t i = 0; i < size; ++i, value >>= 8) {
    if (i % width == 0) value = next();
    data[i] = static_cast<uint8_t>(value);
  }
  return data;
}

// Close to normal, with a standard deviation of 37,837.
inline int32_t bell(Random& random) {
  const uint64_t bits = random.next();
  return static_cast<int32_t>((bits & 0xFFFF) + (bits >> 16 & 0xFFFF) + (bits >> 32 & 0xFFFF) + (bits >> 48)) - 0x1FFFE;
}

// Weights around zero: bfloat16, float32 or float64 by width.
inline Data weights(size_t size, size_t width, uint64_t seed) {
  Random random(seed);
  return elements(size, width, [&]() -> uint64_t {
    const int64_t whole = int64_t{bell(random)} * (int64_t{1} << 35) + static_cast<int64_t>(random.next() >> 29);
    const double weight = static_cast<double>(whole) * 0x1p-56;
    return width == 8 ? std::bit_cast<uint64_t>(weight)
                      : std::bit_cast<uint32_t>(static_cast<float>(weight)) >> (32 - 8 * width);
  });
}

// A signal that moves by at most `step` from one element to the next.
inline Data walk(size_t size, size_t width, uint64_t step, uint64_t seed) {
  Random random(seed);
  uint64_t level = random.next();
  return elements(size, width, [&] { return level += random.below(2 * step + 1) - step; });
}

// Zeros, with a random byte in about one place in `every`.
inline Data scattered(size_t size, uint64_t every, uint64_t seed) {
  Random random(seed);
  return elements(size, 1, [&] { return random.below(every) == 0 ? random.next() : 0; });
}

inline Data operator+(Data first, const Data& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace samples
