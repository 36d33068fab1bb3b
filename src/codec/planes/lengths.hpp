// From symbol counts to code lengths.
#pragma once

#include <array>
#include <cstdint>

#include "codec/planes/entropy.hpp"

namespace hfb::huffman {

// In bits; 0 for a symbol that has no code.
using Lengths = std::array<uint8_t, kSymbols>;

// The most that the counts may add up to. A code of 32 bits needs Fibonacci(34), or 5.7 million, and still over 1.7
// million from a rough order.
inline constexpr uint32_t kMaxTotal = 1 << 20;

// What speed is worth. Time goes on each branch that a symbol passes and on each leaf that is used, so lengths
// that round the number of codes of each length to a power of two are faster, and cost very little in size.
struct Prices {
  Cost branch;  // for one symbol through one branch
  Cost leaf;    // for one leaf, for each symbol counted
};

// Both need two or more counts above zero and give a complete code. Ties go to the lower symbol.

// Huffman's lengths.
Lengths optimal_lengths(const Counts& counts);

// Lengths that nearly minimise size and time together, found faster. Symbols that were not counted may get a code too.
Lengths priced_lengths(const Counts& counts, Prices prices);

// The size in bits of the counted symbols that have a code.
inline uint32_t coded_bits(const Counts& counts, const Lengths& lengths) {
  uint32_t bits = 0;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) bits += counts[symbol] * lengths[symbol];
  return bits;
}

}  // namespace hfb::huffman
