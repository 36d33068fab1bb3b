// The loops of the entropy stage: symbols to a Huffman body and back, and sparse planes.
#pragma once

#include "kernels/kernel.hpp"
#include "kernels/tree.hpp"

namespace hfb::kernels {

// The most symbols that go down a tree at once. Their lists then stay in or near the first-level cache.
inline constexpr size_t kMaxPiece = size_t{1} << 16;

// Fields are packed in tiles of 8 rows by this many columns.
inline constexpr size_t kTileColumns = 64;

// What a list takes in scratch memory beyond its symbols. A list that is merged in place moves up by at most one
// cache line for each level of the tree.
inline constexpr size_t kListSlack = kSlack + 64 * (kMaxLength + 1);

// The scratch memory that a piece of n symbols needs is kLiveLists * n + kLiveSlack. A path takes at most
// 7 zero branches, each of which starts a list, and the finished lists that wait beside it hold n symbols in all.
inline constexpr size_t kLiveLists = 9;
inline constexpr size_t kLiveSlack = (kMaxLength + 2) * (kListSlack + 64);

struct Encoding {
  bool has_codes;  // for all the symbols, and the guess that they are narrow held; if not, nothing useful was written
  uint8_t* end;    // of the output, or null if that would pass the limit
};

struct HuffmanLoops {
  static constexpr bool kHasAvx512Bw = true;

  // Codes n symbols, which are read exactly.
  Encoding (*encode)(const Tree& tree, const Ranks& ranks, const uint8_t* symbols, size_t n, uint8_t* out,
                     const uint8_t* limit, uint8_t* scratch, Upcoming& upcoming);

  // Decodes n symbols. Returns the end of the input used, or null if that would pass `limit`.
  const uint8_t* (*decode)(const Tree& tree, const uint8_t* in, const uint8_t* limit, size_t n, uint8_t* out,
                           uint8_t* scratch, Upcoming& upcoming);

  // Sets a bit for each of n symbols that is not `common`, lists those symbols, and returns how many there are.
  // Reads exactly.
  size_t (*split_sparse)(const uint8_t* symbols, size_t n, uint8_t common, uint8_t* bitmap, uint8_t* others);
  void (*merge_sparse)(const uint8_t* bitmap, size_t n, uint8_t common, const uint8_t* others, uint8_t* out,
                       Upcoming& upcoming);
  size_t (*count_ones)(const uint8_t* bitmap, size_t bits);

  // Lists the symbols that have a code by length, and then by value. Those of each length from 1 to kMaxLength lie
  // from ends[length - 1] to ends[length]. Reads exactly.
  void (*sort_by_length)(const uint8_t* lengths, uint8_t* sorted, uint16_t* ends);
};

}  // namespace hfb::kernels
