// What decides a block's payload, beside its bytes.
#pragma once

#include "search/arrays/options.hpp"

namespace hfb::block {

using filter::FilterChoice;

inline constexpr unsigned kFastestLevel = 1;
inline constexpr unsigned kDefaultLevel = 3;
inline constexpr unsigned kBestLevel = 9;

struct Settings {
  unsigned level = kDefaultLevel;
  FilterChoice filter = FilterChoice::automatic;
  unsigned width = 0;   // bytes in an element; 0 leaves the choice to the encoder
  bool compat = false;  // write only the kinds of block that version 1.0 reads
};

}  // namespace hfb::block
