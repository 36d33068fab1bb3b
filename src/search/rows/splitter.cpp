#include "search/rows/splitter.hpp"

#include "search/rows/marks.hpp"
#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

using Kind = Splitter::Kind;

// Bounds the search's memory, most of which goes on arrays with an entry for each edge.
constexpr size_t kMostEdges = 400'000;

// The values that stay together at the start of a row that is too wide.
constexpr size_t kKeptValues = 16;

// A column needs enough values to pay for its description and its share of the time.
size_t most_values_in_a_row(size_t rows) { return std::max<size_t>(256, 4 * rows); }

// A colon joins the parts of a time or an address, but a value that is split further is cut there too.
constexpr kernels::ByteSet kToken = set_of(kLettersAndDigits, "_.+-:");
constexpr kernels::ByteSet kSmallToken = set_of(kLettersAndDigits, "_.+-");

// One text that is being split. A list of places always starts with 0 and ends with the size of the text.
class Splitting {
 public:
  Splitting(Workshop& shop, Bytes text) : shop_(shop), text_(text), marks_(shop, text) {}

  std::optional<Split> by(const Splitter& splitter) {
    const Bitmap line_ends = marks_.of(splitter.line_end);
    if (marks_.count(line_ends) > kMostEdges / 2) return std::nullopt;
    switch (splitter.kind) {
      case Kind::fields:
        return fields(splitter, line_ends);
      case Kind::aligned:
        return aligned(splitter.offsets, places(line_ends, 1));
      case Kind::reads:
        return reads(places(line_ends, 1));
      case Kind::variants:
        return variants(line_ends, splitter.line_end);
      case Kind::tagged:
        return between(tags(line_ends), rows_between(places(line_ends, 1)));
      case Kind::json_lines:
        return between(keys(), rows_between(places(line_ends, 1)));
      case Kind::json_records:
        return records(keys());
      case Kind::tokens:
        break;
    }
    return tokens(kToken, rows_between(places(line_ends, 1)));
  }

  std::optional<Split> tokens(const kernels::ByteSet& set, std::span<const Span> rows) {
    const Bitmap token = marks_.of(set);
    const Bitmap values = marks_.of(set_of("0123456789"));
    marks_.spread_on(values, token);
    marks_.spread_back(values, token);
    std::optional<Split> split = between(marks_.where([=](size_t i) { return ~values[i]; }), rows);
    if (split) split->are_tokens = true;
    return split;
  }

 private:
  std::span<const uint32_t> places(Bitmap bitmap, uint32_t offset) {
    const std::span<uint32_t> found = marks_.list(bitmap, offset);
    uint32_t* first = found.data();
    uint32_t* end = first + found.size();
    if (first == end || *first != 0) *--first = 0;
    if (end[-1] != text_.size()) *end++ = static_cast<uint32_t>(text_.size());
    return {first, end};
  }

  std::span<const Span> rows_between(std::span<const uint32_t> places) {
    const std::span<Span> rows = shop_.scratch.take<Span>(places.size() - 1);
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = {places[i], places[i + 1]};
    return rows;
  }

  // Every row's end is also one of the edges.
  Split without_gaps(std::span<const uint32_t> edges, std::span<const uint32_t> row_ends) {
    const size_t widest = most_values_in_a_row(row_ends.size());
    const std::span<uint32_t> firsts = shop_.scratch.take<uint32_t>(edges.size());
    size_t rows = 0;
    size_t first = 0;
    size_t width = 0;
    for (const uint32_t end : row_ends.subspan(1)) {
      if (first + width >= edges.size() || edges[first + width] != end) {
        for (width = 1; edges[first + width] != end;) ++width;
      }
      firsts[rows++] = static_cast<uint32_t>(first);
      for (size_t k = width > widest ? kKeptValues : width; k < width; ++k)
        firsts[rows++] = static_cast<uint32_t>(first + k);
      first += width;
    }
    firsts[rows] = static_cast<uint32_t>(first);
    return {edges, firsts.first(rows + 1), false};
  }

  std::optional<Split> fields(const Splitter& splitter, Bitmap line_ends) {
    const Bitmap separators = marks_.of(splitter.separator);
    const Bitmap quoted = splitter.quote != 0 ? marks_.quoted(marks_.of(splitter.quote)) : nothing();
    const Bitmap closers = splitter.quote == '\'' ? marks_.of(')') : nothing();
    const Bitmap ends =
        marks_.where([=](size_t i) { return (line_ends[i] | (separators[i] & closers.after(i))) & ~quoted[i]; });
    const Bitmap cuts = marks_.where([=](size_t i) { return ends[i] | (separators[i] & ~quoted[i]); });
    if (marks_.count(cuts) > kMostEdges) return std::nullopt;
    return without_gaps(places(cuts, 1), places(ends, 1));
  }

  Bitmap nothing() {
    return marks_.where([](size_t) { return 0; });
  }

  std::optional<Split> aligned(std::span<const uint32_t> offsets, std::span<const uint32_t> lines) {
    const std::span<uint32_t> edges =
        shop_.scratch.take<uint32_t>(std::min(text_.size(), kMostEdges) + offsets.size() + 2);
    size_t count = 0;
    for (size_t line = 0; line + 1 < lines.size(); ++line) {
      if (count > kMostEdges) return std::nullopt;
      edges[count++] = lines[line];
      for (const uint32_t offset : offsets) {
        if (lines[line] + offset >= lines[line + 1]) break;
        edges[count++] = lines[line] + offset;
      }
    }
    edges[count++] = lines.back();
    return without_gaps(edges.first(count), lines);
  }

  Split reads(std::span<const uint32_t> lines) {
    const std::span<uint32_t> ends = shop_.scratch.take<uint32_t>(lines.size());
    size_t count = 0;
    for (size_t line = 0; line < lines.size();) {
      ends[count++] = lines[line];
      line += line + 4 < lines.size() && text_[lines[line]] == '@' && text_[lines[line + 2]] == '+' ? 4 : 1;
    }
    return without_gaps(lines, ends.first(count));
  }

  std::optional<Split> variants(Bitmap line_ends, uint8_t line_end) {
    constexpr size_t kFixedFields = 9;
    const Bitmap tabs = marks_.of('\t');
    const Bitmap colons = marks_.of(':');
    const Bitmap fields = marks_.where([=](size_t i) { return tabs[i] | line_ends[i]; });
    const Bitmap cuts = marks_.where([=](size_t i) { return fields[i] | colons[i]; });
    if (marks_.count(cuts) > kMostEdges) return std::nullopt;
    const std::span<const uint32_t> field_ends = places(fields, 1);
    const std::span<uint32_t> ends = shop_.scratch.take<uint32_t>(field_ends.size());
    size_t count = 0;
    // The text may start among the samples.
    for (size_t k = 0, in_line = kFixedFields; k < field_ends.size(); ++k) {
      const bool ends_line = k != 0 && (text_[field_ends[k] - 1] == line_end || k + 1 == field_ends.size());
      if (++in_line >= kFixedFields || ends_line) ends[count++] = field_ends[k];
      if (ends_line) in_line = 0;
    }
    return without_gaps(places(cuts, 1), ends.first(count));
  }

  Bitmap tags(Bitmap line_ends) {
    const Bitmap tabs = marks_.of('\t');
    const Bitmap colons = marks_.of(':');
    const Bitmap tagged = marks_.where([=](size_t i) { return tabs[i] & colons.before(i, 3) & colons.before(i, 5); });
    return marks_.where([=](size_t i) {
      uint64_t gap = tabs[i] | line_ends[i];
      for (int distance = 1; distance <= 5; ++distance) gap |= tagged.after(i, distance);
      return gap;
    });
  }

  // Each key of JSON, with its colon and the blanks on both sides.
  Bitmap keys() {
    const Bitmap quotes = marks_.of('"');
    const Bitmap quoted = marks_.quoted(quotes);
    const Bitmap colons = marks_.of(':');
    const Bitmap blanks = marks_.of(set_of(" \t\r\n"));
    const Bitmap keys =
        marks_.where([=](size_t i) { return colons[i] & ~quoted[i] & quotes.after(i) & quoted.after(i, 2); });
    marks_.spread_on(keys, blanks);
    marks_.spread_back(keys, marks_.where([=](size_t i) { return quoted[i] | quotes[i] | blanks[i]; }));
    return keys;
  }

  std::optional<Split> records(Bitmap keys) {
    const Bitmap changes = marks_.where([=](size_t i) { return keys[i] ^ keys.after(i); });
    if (marks_.count(changes) > kMostEdges) return std::nullopt;
    const std::span<const uint32_t> edges = marks_.list(changes, 0);
    const std::span all{reinterpret_cast<const Span*>(edges.data()), edges.size() / 2};
    if (all.empty()) return std::nullopt;
    const std::span<uint32_t> numbers = shop_.scratch.take<uint32_t>(all.size());
    const std::optional<Values> names = number_words(shop_, {text_.data(), all}, numbers);
    if (!names) return std::nullopt;
    std::vector<uint32_t> uses(names->size());
    for (const uint32_t name : numbers) ++uses[name];
    const auto commonest = static_cast<uint32_t>(std::max_element(uses.begin(), uses.end()) - uses.begin());
    const Bitmap starts = nothing();
    for (size_t i = 0; i < all.size(); ++i)
      starts[all[i].begin / 64] |= uint64_t{numbers[i] == commonest} << all[i].begin % 64;
    return between(keys, rows_between(places(starts, 0)));
  }

  std::optional<Split> between(Bitmap gaps, std::span<const Span> rows) {
    // The values start at the even changes and end at the odd ones.
    const Bitmap changed = marks_.where([=](size_t i) { return gaps[i] ^ gaps.after(i) ^ (i == 0 ? 1 : 0); });
    if (marks_.count(changed) / 2 + rows.size() > kMostEdges) return std::nullopt;
    const std::span<uint32_t> list = marks_.list(changed, 0);
    const uint32_t* const changes = list.data();
    list.data()[list.size()] = UINT32_MAX;

    const size_t widest = most_values_in_a_row(rows.size());
    const std::span<uint32_t> edges = shop_.scratch.take<uint32_t>(2 * list.size() + 6 * rows.size());
    const std::span<uint32_t> firsts = shop_.scratch.take<uint32_t>(list.size() / 2 + 2 * rows.size() + 1);
    uint32_t* edge = edges.data();
    uint32_t* first = firsts.data();
    size_t next = 0;
    for (const Span row : rows) {
      while (changes[next] <= row.begin) ++next;
      *first++ = static_cast<uint32_t>(edge - edges.data());
      edge[0] = edge[1] = row.begin;
      edge += 1 + next % 2;
      const bool too_wide = next + 2 * widest < list.size() && changes[next + 2 * widest] < row.end;
      const size_t kept = too_wide ? next + 2 * kKeptValues : SIZE_MAX;
      for (; changes[next] < row.end; ++next) {
        if (next >= kept && next % 2 == 0) [[unlikely]] {
          edge[0] = edge[1] = edge[-1];
          *first++ = static_cast<uint32_t>(edge + 1 - edges.data());
          edge += 2;
        }
        *edge++ = changes[next];
      }
      edge[0] = edge[1] = row.end;
      edge += 1 + next % 2;
    }
    *first++ = static_cast<uint32_t>(edge - edges.data());
    return Split{{edges.data(), edge}, {firsts.data(), first}, true};
  }

  Workshop& shop_;
  Bytes text_;
  Marks marks_;
};

}  // namespace

std::optional<Split> split(Workshop& shop, const Splitter& splitter, Bytes text) {
  return Splitting(shop, text).by(splitter);
}

std::optional<Split> split_further(Workshop& shop, Bytes text, std::span<const Span> values) {
  std::optional<Split> rows = Splitting(shop, text).tokens(kSmallToken, values);
  // A nested table has one row for each value, so none may have been broken up.
  if (rows && rows->rows() != values.size()) return std::nullopt;
  return rows;
}

}  // namespace hfb::rows
