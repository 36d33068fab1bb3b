// Names the holes of a shape. Holes with the same name share a column, in one shape or across several.
#pragma once

#include "search/rows/splitter.hpp"

namespace hfb::rows {

using Name = uint64_t;

// The column of whatever fits no shape, and that of values too few for a column of their own.
inline constexpr Name kOddName = 1;
inline constexpr Name kLeftoverName = 2;

// The names of the first `count` values of a row. Rows with different `table` numbers share no fields.
std::vector<Name> name_values(const uint8_t* text, const Split& split, size_t row, size_t count, size_t table);

}  // namespace hfb::rows
