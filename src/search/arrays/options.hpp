// What the caller and the level allow the chooser to do.
#pragma once

#include <cstdint>

namespace hfb::filter {

// The values are those of HUFBLOCK_FILTER_*.
enum class FilterChoice : uint8_t { automatic = 0, none = 1, planes = 2, floats = 3, delta = 4 };

// How widely the chooser looks: the filter's part of a row in the table of levels.
enum class Search : uint8_t { quick, usual, thorough };

struct Options {
  FilterChoice filter = FilterChoice::automatic;
  unsigned width = 0;  // bytes in an element; 0 leaves that to the chooser
  Search search = Search::usual;
  bool extended = false;  // whether segments may have the types that only an extended block can hold
};

}  // namespace hfb::filter
