// What each level does. No other code looks at a level's number.
#pragma once

#include "choose/settings.hpp"
#include "codec/planes/tuning.hpp"
#include "search/matches/family.hpp"
#include "search/price.hpp"
#include "search/rows/workshop.hpp"

namespace hfb::block {

struct Level {
  search::Rate rate;
  // A rival of the way that has been written gets a trial if it might save one part in this many.
  search::Cost trial_divisor;
  const huffman::Tuning& entropy;
  const filter::Effort& arrays;
  const rows::Tuning& rows;
  // Whether the scraps between matches with a base get all of this, or only the fastest search for matches.
  bool works_on_scraps;
  match::Effort matches;
};

inline const Level& level_of(const Settings& settings) {
  using huffman::kBit;
  using huffman::kQuick;
  using huffman::kThorough;
  using huffman::kUsual;
  using Loops = kernels::SearchLoops;
  // clang-format off
  //                                        runs trust samples row    columns dear signal
  static constexpr filter::Effort kFilters {32,  4,    0,      0,     0,      0,   0};
  static constexpr filter::Effort kFew     {32,  4,    512,    2048,  4,      24,  4};
  static constexpr filter::Effort kMany    {64,  4,    768,    4096,  8,      20,  4};
  static constexpr filter::Effort kAll     {256, 0,    2048,   16384, 32,     20,  12};
  //                                       search          bits hashed depth patience
  static constexpr match::Tuning kSmall   {&Loops::greedy, 14,  8};
  static constexpr match::Tuning kGreedy  {&Loops::greedy, 16,  8};
  static constexpr match::Tuning kBrisk   {&Loops::staged, 15,  8,     10};
  static constexpr match::Tuning kStaged  {&Loops::staged, 16,  8,     6};
  static constexpr match::Tuning kEager   {&Loops::greedy, 17,  7};
  static constexpr match::Tuning kPaired  {&Loops::paired, 16,  7};
  static constexpr match::Tuning kRoomy   {&Loops::paired, 17,  7};
  static constexpr match::Tuning kShallow {&Loops::rows,   18,  6,     4,    1};
  static constexpr match::Tuning kDeep    {&Loops::rows,   19,  6,     8,    1};
  static constexpr match::Tuning kDeepest {&Loops::rows,   19,  6,     24,   2};
  //                                       keys sample value time    tokens may match
  static constexpr rows::Tuning kNoRows   {};
  static constexpr rows::Tuning kHasty    {4,   32,    kBit * 3 / 2, false};
  static constexpr rows::Tuning kPatient  {24,  4,     kBit / 8,     true};
  static constexpr Level kLevels[] = {
      // rate trial entropy   arrays     rows      scraps searches, their lead, and the search for prose with its bits
      {{400}, 8,    kQuick,    kFilters, kNoRows,  false, {}},
      {{400}, 8,    kUsual,    kFew,     kNoRows,  false, {{kSmall}, 1, kBrisk, kBit * 22 / 8}},
      {{640}, 16,   kUsual,    kMany,    kHasty,   false, {{kGreedy}, 1, kStaged, kBit * 27 / 8}},
      {{640}, 32,   kUsual,    kMany,    kHasty,   true,  {{kEager, kGreedy}, 64}},
      {{640}, 32,   kUsual,    kMany,    kPatient, true,  {{kPaired, kGreedy}, 64}},
      {{640}, 32,   kUsual,    kMany,    kPatient, true,  {{kRoomy, kGreedy}, 64}},
      {{640}, 64,   kUsual,    kMany,    kPatient, true,  {{kShallow, kRoomy, kGreedy}, 8}},
      {{800}, 128,  kUsual,    kAll,     kPatient, true,  {{kDeep, kRoomy, kGreedy}, 8}},
      {{800}, 128,  kThorough, kAll,     kPatient, true,  {{kDeepest, kRoomy, kGreedy}, 8}},
  };
  // clang-format on
  static_assert(std::size(kLevels) == kBestLevel);
  return kLevels[settings.level - 1];
}

}  // namespace hfb::block
