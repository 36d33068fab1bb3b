// The canonical code for a set of lengths, and the form in which the lengths are stored.
#pragma once

#include <cstddef>

#include "base/bytes.hpp"
#include "codec/planes/lengths.hpp"
#include "kernels/huffman_loops.hpp"

namespace hfb::huffman {

// Lays out the code and returns how many symbols it has. Lengths are at most kMaxLength.
// Throws Failure (corrupt) unless the code is complete and is not 256 codes of 8 bits.
unsigned build_tree(const kernels::HuffmanLoops& loops, const Lengths& lengths, Tree& tree);

// `count` is what build_tree returned.
void invert(const Tree& tree, unsigned count, Ranks& ranks);

// A mask of rows, then 16 rows of a header and up to 5 bit planes.
inline constexpr size_t kMaxTableSize = 2 + 16 * (1 + 5 * 2);

// Returns the number of bytes written.
size_t write_table(const Lengths& lengths, std::span<uint8_t, kMaxTableSize> out);

// Returns the number of bytes read. Throws Failure (corrupt) if they run out or a length is above kMaxLength.
size_t read_table(Bytes in, Lengths& lengths);

}  // namespace hfb::huffman
