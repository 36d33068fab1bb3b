// The distinct values of a column.
#pragma once

#include <optional>

#include "search/rows/workshop.hpp"

namespace hfb::rows {

// Gives up unless the first `after` values have at least `repeats` that are not new.
struct Patience {
  size_t after = 0;
  size_t repeats = 0;
};

// Gives each value the number of its word, and returns the words, in scratch memory, in the order of their first use.
// It gives nothing if there are too many, or if its patience runs out.
std::optional<Values> number_words(Workshop& shop, Values values, std::span<uint32_t> numbers, Patience patience = {});

}  // namespace hfb::rows
