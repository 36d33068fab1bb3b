// Reads a column as decimals.
#pragma once

#include <optional>

#include "search/rows/workshop.hpp"

namespace hfb::rows {

// The style that nearly all the numbers in a sample have, if there is one.
std::optional<DecimalStyle> fit_style(Values values);

struct Decimals {
  DecimalStyle style;
  std::span<int64_t> integers;  // in lasting memory
  std::span<uint8_t> missed;    // in scratch memory
  size_t misses;
};

// It widens the style if values that the sample lacked call for that.
Decimals parse_decimals(Workshop& shop, Values values, const DecimalStyle& style);

}  // namespace hfb::rows
