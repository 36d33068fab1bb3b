// Ways to cut a text into rows and values. None of them can be wrong, only of little use: every byte lands in a value
// or in the gap between two, and the gaps become the constants of a shape.
#pragma once

#include <optional>

#include "search/rows/workshop.hpp"

namespace hfb::rows {

struct Splitter {
  enum class Kind : uint8_t {
    fields,        // between separators that are not quoted. With single quotes, "),", as in SQL, also ends a row
    aligned,       // at the same offsets in every line
    reads,         // FASTQ: four lines make a row
    variants,      // VCF: between tabs and colons, and each sample is a row, so that all share their columns
    tagged,        // SAM: between tabs, and a tag such as "NM:i:" names its value
    json_lines,    // each key names the value after it
    json_records,  // the same, with a new row at each occurrence of the commonest key
    tokens,        // as in a log: a token that holds a digit is a value
  };

  Kind kind = Kind::tokens;
  uint8_t line_end = '\n';
  uint8_t separator = 0;
  uint8_t quote = 0;  // or 0 for none
  std::vector<uint32_t> offsets{};

  bool operator==(const Splitter&) const = default;
};

struct Split {
  // Places in the text, in order. Without gaps, each value reaches from one edge to the next, and so has its separator
  // in it. With gaps, the edges are the starts and ends of the gaps, which may be empty, and a value lies between two.
  std::span<const uint32_t> edges;
  // The first edge of each row, and one more entry for the end of the last.
  std::span<const uint32_t> firsts;
  bool has_gaps;
  bool are_tokens = false;

  [[nodiscard]] size_t rows() const { return firsts.size() - 1; }
  [[nodiscard]] size_t step() const { return has_gaps ? 2 : 1; }
  [[nodiscard]] size_t values_in(size_t row) const {
    return has_gaps ? (firsts[row + 1] - firsts[row]) / 2 - 1 : firsts[row + 1] - firsts[row];
  }
  [[nodiscard]] Span row(size_t row) const { return {edges[firsts[row]], edges[firsts[row + 1] - (step() - 1)]}; }
  [[nodiscard]] Span value(size_t row, size_t k) const {
    const uint32_t* first = &edges[firsts[row] + (k + 1) * step() - 1];
    return {first[0], first[1]};
  }
  // Gap k of a row comes before its value k.
  [[nodiscard]] std::span<const Span> gaps() const {
    return {reinterpret_cast<const Span*>(edges.data()), edges.size() / 2};
  }
};

// The result is in scratch memory. It gives nothing if the text has more values than the search has memory for.
// A row that is far wider than the text is tall becomes a short row, and then a row for each further value. Those
// values then share a column.
std::optional<Split> split(Workshop& shop, const Splitter& splitter, Bytes text);

// Splits each of some values, which lie in `text` with a byte between them, into a row of tokens.
std::optional<Split> split_further(Workshop& shop, Bytes text, std::span<const Span> values);

}  // namespace hfb::rows
