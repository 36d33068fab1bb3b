// Sorts the rows of a split text into shapes, and their values into columns.
#pragma once

#include "search/rows/splitter.hpp"

namespace hfb::rows {

// A shape, as the first row that has it. Whatever no hole covers is constant.
struct Outline {
  struct Hole {
    Span at;
    uint32_t column;
  };

  Span row;
  std::vector<Hole> holes;
};

struct Table {
  const uint8_t* text;
  std::vector<Outline> shapes;           // in the order of their first rows
  std::span<const uint32_t> rows;        // the shape of each, in lasting memory
  std::vector<std::span<Span>> columns;  // in scratch memory

  [[nodiscard]] Values values(size_t column) const { return {text, columns[column]}; }
};

// With `ragged_ends`, the first and last rows may be cut off. It gives nothing if there are too many shapes.
std::optional<Table> tabulate(Workshop& shop, const uint8_t* text, const Split& split, bool ragged_ends);

// Makes fewer columns of a table, since both directions take about as long for each value, whatever its size.
void simplify(Workshop& shop, Table& table);

}  // namespace hfb::rows
