// How many codes of each length to use, for symbols that are in order of their counts.
#pragma once

#include <array>
#include <cstdint>

#include "codec/planes/lengths.hpp"

namespace hfb::huffman {

// The number of codes of each length.
using Shape = std::array<uint16_t, kMaxLength + 1>;

// The counts, commonest first, as sums from each rank to the end. Counts within 12.5% of each other may be in any
// order, which makes the shapes below slightly less than optimal but no less complete.
struct Weights {
  std::array<uint32_t, kSymbols + 1> from;
  unsigned counted;  // how many are above zero: at least 2

  [[nodiscard]] uint32_t of(unsigned first, unsigned ranks) const { return from[first] - from[first + ranks]; }
};

Shape huffman_shape(const Weights& weights);

// A complete shape that costs no more than `huffman` at these prices. It may have codes beyond the counted symbols.
Shape rounded_shape(const Weights& weights, const Shape& huffman, Prices prices);

}  // namespace hfb::huffman
