// Reads the tree of columns in a description, and turns each column into pieces of the decoder's text. Everything here
// throws Failure (corrupt).
#pragma once

#include "codec/rows/array_reader.hpp"
#include "codec/rows/text.hpp"

namespace hfb::rows {

class ColumnReader {
 public:
  ColumnReader(const kernels::Kernel& kernel, Sources& sources, Text& text, Allowance allowance, Arena& kept,
               Arena& scratch)
      : kernel_(kernel),
        loops_(kernel.loops<kernels::RowLoops>()),
        sources_(sources),
        text_(text),
        left_(allowance),
        scratch_(scratch),
        arrays_(loops_, sources, kept, scratch) {}

  // Reads the segment's own table, whose rows must fill `out` exactly.
  void read_segment(MutableBytes out);

 private:
  // A constant, and the column of the value after it, if there is one.
  struct Slot {
    Piece constant;
    uint32_t column;
  };

  // A table whose columns have been read, ready to be woven.
  struct Table {
    std::vector<Slot> slots;          // of all shapes, each of which ends with one that has no column
    std::vector<const Piece*> nexts;  // of the columns, and then of the constants
    std::vector<kernels::WeaveStep> steps;
    std::vector<kernels::WeaveShape> shapes;
    kernels::Weaving weaving{};
  };

  std::span<Piece> take_values(size_t count);
  void read_column(std::span<Piece> values, size_t depth);
  void read_sized_text(std::span<Piece> values);
  void read_marked_text(std::span<Piece> values);
  void read_words(std::span<Piece> values, size_t depth);
  void read_decimals(std::span<Piece> values, size_t depth);
  void read_patterns(std::span<Piece> values, size_t depth);
  void read_nested_table(std::span<Piece> values, size_t depth);
  DecimalStyle read_style();
  std::span<const Piece> read_part(size_t count, size_t depth);
  std::span<const int64_t> read_printable(size_t count, bool may_be_negative);
  uint32_t add_made_bytes(size_t size);
  size_t read_shapes(size_t rows, Table& table);
  void read_table(std::span<uint32_t> rows, size_t depth, Table& table);

  const kernels::Kernel& kernel_;
  const kernels::RowLoops& loops_;
  Sources& sources_;
  Text& text_;
  Allowance left_;
  Arena& scratch_;
  ArrayReader arrays_;
};

[[noreturn]] inline void fail_limit() { fail_corrupt("a row segment holds more than its size allows"); }

}  // namespace hfb::rows
