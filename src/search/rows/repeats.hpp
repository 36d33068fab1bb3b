// How much of a text is rows that came before. Columns pay for such a row value by value, and a match only once.
#pragma once

#include "search/rows/splitter.hpp"

namespace hfb::rows {

struct Repeats {
  size_t rows = 0;
  size_t bytes = 0;
};

Repeats estimate_repeats(Workshop& shop, const uint8_t* text, const Split& split);

}  // namespace hfb::rows
