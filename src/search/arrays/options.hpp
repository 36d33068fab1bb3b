// What the caller and the level allow the search for filters and arrays to do.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hfb::filter {

// The values are those of HUFBLOCK_FILTER_*.
enum class FilterChoice : uint8_t { automatic = 0, none = 1, planes = 2, floats = 3, delta = 4 };

struct Options {
  FilterChoice filter = FilterChoice::automatic;
  unsigned width = 0;  // bytes in an element; 0 leaves that to the search
  bool plans = true;   // whether array segments may be written, which only an extended block can hold
};

// The arrays' part of a row in the table of levels.
struct Effort {
  size_t runs;   // how many runs of 64 bytes are sampled to compare the filters
  size_t trust;  // a result is used again for similar stretches that are up to this many times as long
  // The rest is for plans.
  size_t samples;      // how many elements of a column are sampled; 0 if the level has no plans
  size_t longest_row;  // the longest row that is looked for, in records
  // A block may search this many columns at its start, and as many again for each window. That bounds the time on data
  // whose kind keeps changing.
  size_t columns;
  // A large dictionary takes long, so it is considered only for elements that would take more bits than this.
  int dear_bits;
  // Data that looks like weights is searched as a signal only if its elements are more like their neighbours than like
  // distant elements, by one part in this many.
  int signal_divisor;
};

}  // namespace hfb::filter
