// What each level does. No other code looks at a level's number.
#pragma once

#include "choose/settings.hpp"
#include "codec/planes/tuning.hpp"
#include "search/matches/finder.hpp"

namespace hfb::block {

struct Level {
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
      // entropy  filters           extended always  search          bits hashed depth patience
      {kQuick,    Search::quick,    false,   false, {}},
      {kUsual,    Search::quick,    true,    false, {&Loops::greedy, 14,  8}},
      {kUsual,    Search::usual,    true,    false, {&Loops::greedy, 16,  8}},
      {kUsual,    Search::usual,    true,    false, {&Loops::greedy, 17,  7}},
      {kUsual,    Search::usual,    true,    false, {&Loops::paired, 16,  7}},
      {kUsual,    Search::usual,    true,    false, {&Loops::paired, 17,  7}},
      {kUsual,    Search::usual,    true,    false, {&Loops::rows,   18,  6,     4,    1}},
      {kUsual,    Search::thorough, true,    true,  {&Loops::rows,   19,  6,     8,    1}},
      {kThorough, Search::thorough, true,    true,  {&Loops::rows,   19,  6,     24,   2}},
  };
  // clang-format on
  static_assert(std::size(kLevels) == kBestLevel);
  return kLevels[settings.level - 1];
}

}  // namespace hfb::block
