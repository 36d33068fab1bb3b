// What the encoder means to write in a row segment. The arrays and texts that it points to belong to whoever made it.
#pragma once

#include <vector>

#include "codec/rows/format.hpp"

namespace hfb::rows {

// One integer for each value of a column.
struct Numbers {
  std::span<const int64_t> values;
  NumberRule rule = NumberRule::plain;
  size_t other = 0;  // for `beside`: an earlier array in Plan::numbers, of the same length
  int64_t base = 0;
  uint64_t factor = 1;  // a guess: the writer takes its greatest divisor that is right
};

// For each value of a column or row of a table, which of `bound` things it is.
struct Choices {
  std::span<const uint32_t> values;
  size_t bound = 0;
  ChoiceRule rule = ChoiceRule::plain;  // `recent` needs the things to be numbered in the order of their first use
  size_t other = 0;                     // for `linked`: an earlier array in Plan::choices, of the same length
};

struct Hole {
  Bytes before;  // the constant
  uint32_t column;
};

struct Shape {
  std::vector<Hole> holes;
  Bytes after;
};

struct Column {
  Form form = Form::sized_text;
  size_t count = 0;
  size_t made_bytes = 0;  // at least as many as it counts for in Allowance::made_bytes
  // Texts. In marked text each value ends with `mark`, which stands for `last` and occurs nowhere else.
  Bytes text;
  uint8_t mark = 0;
  uint8_t last = 0;
  DecimalStyle style{};
  std::vector<Shape> shapes;
  // A table's columns. Otherwise the words, the patterns, or the values that are not decimals, if there are any.
  // Decimals that have such a part have two arrays of numbers: their integers, and the gaps between those others.
  std::vector<Column> parts;
};

// The arrays are in the order of the description: a column's choices, then its numbers, then the arrays of its parts.
struct Plan {
  Column table;
  std::vector<Choices> choices;
  std::vector<Numbers> numbers;
};

}  // namespace hfb::rows
