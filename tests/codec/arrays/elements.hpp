// Arrays as plain lists of numbers, for the tests' own arithmetic.
#pragma once

#include <algorithm>

#include "support/arrays.hpp"

namespace elements {

using samples::Data;
using Numbers = std::vector<uint64_t>;

inline Data bytes_of(const Numbers& numbers, size_t width, bool big_endian = false) {
  Data data;
  for (const uint64_t number : numbers) {
    for (size_t k = 0; k < width; ++k)
      data.push_back(static_cast<uint8_t>(number >> 8 * (big_endian ? width - 1 - k : k)));
  }
  return data;
}

template <class Next>
Numbers make(size_t count, Next next) {
  Numbers numbers(count);
  for (size_t i = 0; i < count; ++i) numbers[i] = static_cast<uint64_t>(next(i));
  return numbers;
}

inline Numbers random(size_t count, uint64_t seed) {
  samples::Random source(seed);
  return make(count, [&](size_t) { return source.next(); });
}

// It moves by up to `step` either way.
inline Numbers walk(size_t count, uint64_t from, uint64_t step, uint64_t seed) {
  samples::Random source(seed);
  return make(count, [&](size_t) { return from += source.below(2 * step + 1) - step; });
}

// The bits of the float that is nearest to integer / divisor. The integer has to be exact as such a float.
inline uint64_t quotient_bits(uint64_t integer, double divisor, size_t width) {
  const auto value = static_cast<int64_t>(integer);
  return width == 4 ? std::bit_cast<uint32_t>(static_cast<float>(value) / static_cast<float>(divisor))
                    : std::bit_cast<uint64_t>(static_cast<double>(value) / divisor);
}

inline Numbers quotients(const Numbers& integers, double divisor, size_t width) {
  return make(integers.size(), [&](size_t i) { return quotient_bits(integers[i], divisor, width); });
}

// What no integer stands for: -0, infinities, quiet and signalling NaNs with payloads, subnormals, and the extremes.
inline Numbers special_floats(size_t width) {
  if (width == 4) return {0x80000000, 0x7F800000, 0xFF800000, 0x7FC01234, 0xFF800001, 1, 0x807FFFFF, 0x7F7FFFFF};
  return {0x8000000000000000, 0x7FF0000000000000, 0xFFF0000000000000, 0x7FF8000012345678, 0xFFF0000000000001, 1,
          0x800FFFFFFFFFFFFF, 0x7FEFFFFFFFFFFFFF};
}

struct Column {
  Numbers numbers;
  size_t size;
  bool big_endian = false;
};

inline Data records(const std::vector<Column>& columns) {
  Data data;
  for (size_t i = 0; i < columns[0].numbers.size(); ++i) {
    for (const Column& column : columns) {
      const Data field = bytes_of({column.numbers[i]}, column.size, column.big_endian);
      data.insert(data.end(), field.begin(), field.end());
    }
  }
  return data;
}

}  // namespace elements
