// Finds the matches of a stretch, with tables that cover the block so far.
#pragma once

#include "base/bytes.hpp"
#include "kernels/search_loops.hpp"
#include "search/matches/scout.hpp"

namespace hfb::match {

using kernels::Match;

// One search. The fields are those of kernels::SearchState.
struct Tuning {
  kernels::Search kernels::SearchLoops::*search = nullptr;  // null for none
  unsigned bits = 0;                                        // for a block of 1 MiB
  unsigned hashed = 0;
  unsigned depth = 0;
  unsigned patience = 0;
};

// It serves one search for each block. Its tables are cleared when a block first needs them, so a block without repeats
// pays nothing.
class Finder {
 public:
  // That of find_long.
  static constexpr Tuning kLongSearch{&kernels::SearchLoops::distant};

  // The most memory that a finder holds.
  static size_t memory_bound(const Tuning& tuning, size_t block_size);

  void start_block(const kernels::Kernel& kernel, Bytes block);

  // The results last until the next call. Stretches must come in order.

  // Matches of any length. `known` are long ones within the stretch, in order, which the tables may have forgotten.
  // The tables forget the block so far if the search or the length of its hash changes.
  std::span<const Match> find_all(const Tuning& tuning, size_t from, size_t to, std::span<const Match> known);

  // Only long matches, cut to whole elements of `width` bytes so that the literals are still an array.
  std::span<const Match> find_long(size_t from, size_t to, size_t width);

  // How much find_long would find, in a fraction of its time. Once that has run in the block, the last answer stands,
  // and without one it promises all.
  Outlook look_for_long(size_t from, size_t to);

 private:
  void clear_tables(const Tuning& tuning);
  Match* start_list(size_t size);

  const kernels::SearchLoops* loops_ = nullptr;
  Bytes block_;
  kernels::SearchState state_{};                             // its `block` is null until the tables are clear
  kernels::Search kernels::SearchLoops::*search_ = nullptr;  // that has filled them
  bool found_long_ = false;
  Outlook last_look_;
  Buffer tables_;
  Buffer list_;
};

}  // namespace hfb::match
