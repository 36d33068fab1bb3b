// A Huffman code as the kernels walk it. Plain data, shared with the per-ISA files.
#pragma once

#include <cstdint>

namespace hfb::kernels {

inline constexpr unsigned kSymbols = 256;
inline constexpr unsigned kMaxLength = 31;

// Symbols are ranked from left to right, so every subtree holds a run of ranks.
// A leaf is a group of 2^width symbols with codes of one length, which a field of `width` bits tells apart.
struct Node {
  uint8_t first_rank;
  uint8_t width;  // at most 7
  uint8_t zero;   // index of a branch's zero child, which its one child follows; 0 in a leaf
};

// A leaf of width 0 is always a zero child, and never the root.
struct Tree {
  // There is a leaf for each set bit in the number of codes of each length: at most 97, so at most 193 nodes.
  Node nodes[kSymbols];
  // Twice as long as needed, so that a whole vector can be loaded from any rank.
  uint8_t symbol_of_rank[2 * kSymbols];
};

inline constexpr unsigned kNarrowBits = 5;
inline constexpr unsigned kNarrowSymbols = 1 << kNarrowBits;

// The inverse of Tree::symbol_of_rank, for the encoder.
struct Ranks {
  // 255 also for a symbol without a code. Twice as long as needed, so that any byte can be added to `narrow_start`.
  uint8_t of_symbol[2 * kSymbols];
  unsigned count;
  // A guess that the symbols all lie among the kNarrowSymbols from `narrow_start` on, as the exponents of weights do.
  // Such a short table is quicker to look up in.
  bool narrow;
  uint8_t narrow_start;
};

}  // namespace hfb::kernels
