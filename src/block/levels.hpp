// What each level does. No other code looks at a level's number.
#pragma once

#include "block/settings.hpp"
#include "huffman/tuning.hpp"

namespace hfb::block {

struct Level {
  const huffman::Tuning& entropy;
  filter::Search filters;
  bool extended;  // whether it writes extended blocks
};

inline const Level& level_of(const Settings& settings) {
  using filter::Search;
  static constexpr Level kLevels[] = {
      {huffman::kQuick, Search::quick, false},       // 1
      {huffman::kUsual, Search::quick, true},        // 2
      {huffman::kUsual, Search::usual, true},        // 3
      {huffman::kUsual, Search::usual, true},        // 4
      {huffman::kUsual, Search::usual, true},        // 5
      {huffman::kUsual, Search::usual, true},        // 6
      {huffman::kUsual, Search::usual, true},        // 7
      {huffman::kUsual, Search::thorough, true},     // 8
      {huffman::kThorough, Search::thorough, true},  // 9
  };
  static_assert(std::size(kLevels) == kBestLevel);
  return kLevels[settings.level - 1];
}

}  // namespace hfb::block
