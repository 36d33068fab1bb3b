// What decides a block's payload, beside its bytes.
#pragma once

#include "search/arrays/options.hpp"

namespace hfb::block {

using filter::FilterChoice;

inline constexpr unsigned kFastestLevel = 1;
inline constexpr unsigned kFastestMatchingLevel = 2;
inline constexpr unsigned kDefaultLevel = 3;
inline constexpr unsigned kBestLevel = 9;

// The earliest release that must read the blocks. The values are those of the `compat` option.
enum class Compat : uint8_t { none = 0, release_1_0 = 1, release_1_1 = 2 };

struct Settings {
  unsigned level = kDefaultLevel;
  FilterChoice filter = FilterChoice::automatic;
  unsigned width = 0;  // bytes in an element; 0 leaves the choice to the encoder
  Compat compat = Compat::none;
};

}  // namespace hfb::block
