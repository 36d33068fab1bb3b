// Finds the matches of a stretch, with tables that cover the block so far.
#pragma once

#include "base/bytes.hpp"
#include "kernels/search_loops.hpp"

namespace hfb::match {

using kernels::Match;

// The search's part of a row in the table of levels. The fields are those of kernels::SearchState.
struct Tuning {
  kernels::Search kernels::SearchLoops::*search = nullptr;  // null: the level looks for no matches
  unsigned bits = 0;                                        // for a block of 1 MiB
  unsigned hashed = 0;
  unsigned depth = 0;
  unsigned patience = 0;
};

// Its tables are cleared when a block first needs them, so a block without repeats pays nothing.
class Finder {
 public:
  // The most memory that a finder holds.
  static size_t memory_bound(const Tuning& tuning, size_t block_size);

  void start_block(const kernels::Kernel& kernel, const Tuning& tuning, Bytes block);

  // Both results last until the next call. Stretches must come in order.

  // Matches of any length. `known` are long ones within the stretch, in order, which the tables may have forgotten.
  std::span<const Match> find_all(size_t from, size_t to, std::span<const Match> known);

  // Only long matches, cut to whole elements of `width` bytes so that the literals are still an array.
  std::span<const Match> find_long(size_t from, size_t to, size_t width);

 private:
  Match* start_list(size_t size);

  const kernels::SearchLoops* loops_ = nullptr;
  Tuning tuning_;
  Bytes block_;
  kernels::SearchState near_{};  // its `block` is null until its tables are clear
  kernels::SearchState distant_{};
  Buffer near_tables_;
  Buffer distant_table_;
  Buffer list_;
};

}  // namespace hfb::match
