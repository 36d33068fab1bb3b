// What each level does. No other code looks at a level's number.
#pragma once

#include "choose/settings.hpp"
#include "codec/planes/tuning.hpp"
#include "search/matches/finder.hpp"
#include "search/price.hpp"

namespace hfb::block {

struct Level {
  search::Rate rate;
  const huffman::Tuning& entropy;
  filter::Search filters;
  bool extended;         // whether it writes extended blocks
  bool always_searches;  // for matches, even where the scout sees no repeats
  match::Tuning matches;
};

inline const Level& level_of(const Settings& settings) {
  using filter::Search;
  using huffman::kQuick;
  using huffman::kThorough;
  using huffman::kUsual;
  using Loops = kernels::SearchLoops;
  // clang-format off
  static constexpr Level kLevels[] = {
      // rate   entropy  filters           extended always  search          bits hashed depth patience
      {{400}, kQuick,    Search::quick,    false,   false, {}},
      {{400}, kUsual,    Search::quick,    true,    false, {&Loops::greedy, 14,  8}},
      {{640}, kUsual,    Search::usual,    true,    false, {&Loops::greedy, 16,  8}},
      {{640}, kUsual,    Search::usual,    true,    false, {&Loops::greedy, 17,  7}},
      {{640}, kUsual,    Search::usual,    true,    false, {&Loops::paired, 16,  7}},
      {{640}, kUsual,    Search::usual,    true,    false, {&Loops::paired, 17,  7}},
      {{640}, kUsual,    Search::usual,    true,    false, {&Loops::rows,   18,  6,     4,    1}},
      {{800}, kUsual,    Search::thorough, true,    true,  {&Loops::rows,   19,  6,     8,    1}},
      {{800}, kThorough, Search::thorough, true,    true,  {&Loops::rows,   19,  6,     24,   2}},
  };
  // clang-format on
  static_assert(std::size(kLevels) == kBestLevel);
  return kLevels[settings.level - 1];
}

}  // namespace hfb::block
