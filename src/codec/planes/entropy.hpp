// Symbol counts and what they cost to code. All in integers, so that every CPU makes the same choices.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "kernels/histogram.hpp"

namespace hfb::huffman {

using kernels::Counts;
using kernels::kMaxLength;
using kernels::kSymbols;
using kernels::Node;
using kernels::Ranks;
using kernels::Tree;

// Costs are in 65536ths of a bit.
using Cost = int64_t;
inline constexpr int kCostShift = 16;
inline constexpr Cost kBit = Cost{1} << kCostShift;

inline constexpr int kLogTableBits = 10;
extern const std::array<uint32_t, (1 << kLogTableBits) + 1> kLogOfMantissa;

// log2(n), to within 2 units. Gives 0 for 0.
inline Cost log2_of(uint64_t n) {
  const int zeros = std::countl_zero(n | 1);
  const uint64_t mantissa = n << zeros << 1;
  const size_t at = mantissa >> (64 - kLogTableBits);
  const uint64_t between = mantissa << kLogTableBits >> 56;
  return (63 - zeros) * kBit + kLogOfMantissa[at] + Cost((kLogOfMantissa[at + 1] - kLogOfMantissa[at]) * between >> 8);
}

struct Measures {
  Cost entropy;  // as from source_entropy
  uint32_t total;
  uint32_t distinct;
};

Measures measures_of(const Counts& sample);

// The entropy of the source that a sample came from, times the sample's size. A small sample looks more uneven than
// its source; this corrects for that, so that samples of different sizes and alphabets compare fairly.
inline Cost source_entropy(const Counts& sample) { return measures_of(sample).entropy; }

inline uint32_t total_of(const Counts& counts) {
  uint32_t total = 0;
  for (const uint32_t count : counts) total += count;
  return total;
}

inline void add_to(Counts& sum, const Counts& more) {
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) sum[symbol] += more[symbol];
}

}  // namespace hfb::huffman
