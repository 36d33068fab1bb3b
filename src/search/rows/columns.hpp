// Finds a good form for each column of a table, and for the columns that those forms have in turn.
#pragma once

#include "search/rows/table.hpp"

namespace hfb::rows {

// The plan points to the workshop's lasting memory, and to the text. It gives nothing if the rows make no table.
std::optional<Plan> plan_table(Workshop& shop, const uint8_t* text, const Split& split);

}  // namespace hfb::rows
