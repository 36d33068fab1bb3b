// "Row segments" of docs/format.md: the segment, its tables and columns, and their limits.
#include "plain_rows.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "plain_segments.hpp"

namespace plain {
namespace {

enum class Form { sized_text, marked_text, words, decimals, patterns, table };

constexpr size_t kLargestRowSegment = 1 << 20;
constexpr uint64_t kTenToThe16 = 10'000'000'000'000'000;

// One row of "Limits": a sum over the segment, which is refused as soon as it is too large.
class Allowance {
 public:
  Allowance(size_t most, const char* rule) : left_(most), rule_(rule) {}

  void spend(uint64_t amount) {
    require(amount <= left_, rule_);
    left_ -= amount;
  }

 private:
  size_t left_;
  const char* rule_;
};

struct Shape {
  std::vector<Bytes> constants;  // one before each hole, and one that ends the row
  std::vector<size_t> columns;   // the one that each hole names
};

struct Style {
  size_t places, least_places;
  uint8_t point;
  Bytes prefix, suffix;
};

Data decimal_text(const Style& style, uint64_t number) {
  const bool negative = static_cast<int64_t>(number) < 0;
  const uint64_t magnitude = negative ? -number : number;
  require(magnitude < kTenToThe16, "a decimal has more than 16 digits");
  std::string digits = std::to_string(magnitude);
  while (digits.size() < style.places + 1) digits.insert(digits.begin(), '0');
  const std::string whole = digits.substr(0, digits.size() - style.places);
  std::string fraction = digits.substr(whole.size());
  while (fraction.size() > style.least_places && fraction.back() == '0') fraction.pop_back();

  Data text(style.prefix.begin(), style.prefix.end());
  if (negative) text.push_back('-');
  text.insert(text.end(), whole.begin(), whole.end());
  if (!fraction.empty()) text.push_back(style.point);
  text.insert(text.end(), fraction.begin(), fraction.end());
  append(text, style.suffix);
  return text;
}

Data filled_pattern(Bytes pattern, uint64_t number) {
  require(number < kTenToThe16, "a pattern's number is out of range");
  Data text(pattern.begin(), pattern.end());
  for (size_t back = 1; back <= std::min<size_t>(text.size(), 16); ++back) {
    uint8_t& byte = text[text.size() - back];
    if (byte != '0') continue;
    byte = '0' + number % 10;
    number /= 10;
  }
  return text;
}

// Values are views, since a column may pick one long word a million times.
using Values = std::vector<Bytes>;

// Reads all that a description describes. A `depth` is the number of columns that the thing being read is within.
class TableReader {
 public:
  TableReader(Description& description, Features& features, size_t n)
      : description_(description),
        features_(features),
        arrays_(description, features),
        original_bytes_(n, "the rows make too many bytes"),
        values_(std::min<size_t>(2 * n, 1 << 20), "too many rows and values"),
        decimals_(std::min<size_t>(n, 1 << 18), "too many decimals"),
        inner_bytes_(4 * n, "patterns and nested tables make too many bytes") {}

  Values outermost_table() {
    const uint64_t m = description_.count();
    require(m >= 1, "a table has no rows");
    values_.spend(m);
    return table(m, 0);
  }

 private:
  Values table(size_t m, size_t depth) {
    const uint64_t s = count_from_1_to(m);
    size_t column_count = 0;
    std::vector<Shape> shapes;
    while (shapes.size() < s) shapes.push_back(shape(column_count));
    const Numbers shape_of_row = arrays_.choices(m, s);

    std::vector<size_t> value_counts(column_count);
    for (const uint64_t choice : shape_of_row) {
      values_.spend(shapes[choice].columns.size());
      for (const size_t c : shapes[choice].columns) ++value_counts[c];
    }
    std::vector<Values> columns;
    columns.reserve(column_count);
    for (const size_t count : value_counts) columns.push_back(column(count, depth));

    std::vector<size_t> used(column_count);
    Values rows;
    for (const uint64_t choice : shape_of_row) {
      const auto& [constants, holes] = shapes[choice];
      Data row;
      const auto write = [&](Bytes bytes) {
        (depth == 0 ? original_bytes_ : inner_bytes_).spend(bytes.size());
        append(row, bytes);
      };
      for (size_t h = 0; h < holes.size(); ++h) {
        write(constants[h]);
        write(columns[holes[h]][used[holes[h]]++]);
      }
      write(constants.back());
      rows.push_back(keep(std::move(row)));
    }
    return rows;
  }

  // `column_count` is how many columns the table's holes have brought in so far.
  Shape shape(size_t& column_count) {
    const uint64_t holes = description_.count();
    constants_.spend(holes);
    constants_.spend(1);
    Shape result;
    while (result.columns.size() < holes) {
      result.constants.push_back(description_.string());
      const uint64_t c = description_.count();
      require(c <= column_count, "a hole names a column that no earlier hole brought in");
      result.columns.push_back(c == 0 ? column_count++ : c - 1);
    }
    result.constants.push_back(description_.string());
    return result;
  }

  // The caller has already counted the `m` values against the limit.
  Values column(size_t m, size_t depth) {
    require(m >= 1, "a column has no values");
    require(depth < 8, "columns are nested too deeply");
    columns_.spend(1);
    const uint8_t byte = description_.byte();
    const auto form = static_cast<Form>(byte);
    require(form <= Form::table, "unknown form of column");
    features_.insert(feature_after(Feature::sized_text, byte));
    return form == Form::sized_text    ? sized_text(m)
           : form == Form::marked_text ? marked_text(m)
           : form == Form::words       ? words(m, depth + 1)
           : form == Form::decimals    ? decimals(m, depth + 1)
           : form == Form::patterns    ? patterns(m, depth + 1)
                                       : table(m, depth + 1);
  }

  Values inner_column(size_t d, size_t depth) {
    values_.spend(d);
    return column(d, depth);
  }

  Values sized_text(size_t m) {
    const Numbers sizes = arrays_.numbers(m);
    Input& stream = description_.stream();
    Values values;
    for (const uint64_t size : sizes) values.push_back(stream.take(size));
    return values;
  }

  Values marked_text(size_t m) {
    const uint8_t mark = description_.byte();
    const uint8_t ending = description_.byte();
    const uint64_t size = description_.count();
    Values values;
    Data value;
    for (const uint8_t byte : description_.stream().take(size)) {
      value.push_back(byte == mark ? ending : byte);
      if (byte == mark) values.push_back(keep(std::exchange(value, {})));
    }
    require(values.size() == m, "marked text has the wrong number of marks");
    require(value.empty(), "marked text does not end with its mark");
    return values;
  }

  Values words(size_t m, size_t depth) {
    const size_t d = count_from_1_to(m);
    const Numbers choices = arrays_.choices(m, d);
    const Values listed = inner_column(d, depth);
    Values values;
    for (const uint64_t choice : choices) values.push_back(listed[choice]);
    return values;
  }

  Style style() {
    Style read{};
    read.places = description_.byte();
    read.least_places = description_.byte();
    read.point = description_.byte();
    read.prefix = description_.string();
    read.suffix = description_.string();
    require(read.places <= 15, "a style has more than 15 places");
    require(read.least_places <= read.places, "a style's least places are more than its places");
    require(read.prefix.size() <= 6, "a prefix has more than 6 bytes");
    require(read.suffix.size() <= 8, "a suffix has more than 8 bytes");
    return read;
  }

  Values decimals(size_t m, size_t depth) {
    decimals_.spend(m);
    const Style their_style = style();
    Values values;
    for (const uint64_t number : arrays_.numbers(m)) values.push_back(keep(decimal_text(their_style, number)));

    const uint64_t d = description_.count();
    require(d <= m, "there are more other values than decimals");
    if (d == 0) return values;
    features_.insert(Feature::other_values);
    const Numbers gaps = arrays_.numbers(d);
    const Values others = inner_column(d, depth);
    size_t next = 0;
    for (size_t k = 0; k < d; ++k) {
      require(gaps[k] < m - next, "a gap leads past the end of its column");
      next += gaps[k];
      values[next++] = others[k];
    }
    return values;
  }

  Values patterns(size_t m, size_t depth) {
    const size_t d = count_from_1_to(m);
    const Numbers choices = arrays_.choices(m, d);
    const Numbers numbers = arrays_.numbers(m);
    const Values listed = inner_column(d, depth);
    Values values;
    for (size_t i = 0; i < m; ++i) {
      inner_bytes_.spend(listed[choices[i]].size());
      values.push_back(keep(filled_pattern(listed[choices[i]], numbers[i])));
    }
    return values;
  }

  size_t count_from_1_to(size_t m) {
    const uint64_t count = description_.count();
    require(count >= 1 && count <= m, "a count of shapes, words or patterns is out of range");
    return count;
  }

  // A view that lasts as long as this reader.
  Bytes keep(Data value) { return made_.emplace_back(std::move(value)); }

  Description& description_;
  Features& features_;
  RowArrayReader arrays_;
  std::deque<Data> made_;
  Allowance original_bytes_, values_, decimals_, inner_bytes_;
  Allowance columns_{1 << 13, "too many columns"};
  Allowance constants_{1 << 17, "too many constants"};
};

}  // namespace

void read_row_segment(Input& outer, Block& block, size_t coded_size) {
  block.features.insert(Feature::rows);
  Input input(outer.take(coded_size), "a row segment ends too early");
  std::vector<Data> streams(input.number(1) + 1);
  const size_t n = input.number(3);
  require(n >= 1, "a segment has no elements");
  require(n <= kLargestRowSegment, "a row segment has more than 2^20 bytes");
  require(n <= block.size - block.original.size(), "a segment has more bytes than its block lacks");

  Allowance stream_bytes(2 * n, "the streams and raw bits have too many bytes");
  for (Data& bytes : streams) {
    Block stream{input.number(3), true, true, block.slots, block.features};
    stream_bytes.spend(stream.size);
    read_segments(input, stream);
    bytes = std::move(stream.original);
  }
  stream_bytes.spend(input.rest().size());

  Description description(streams, input.rest());
  TableReader reader(description, block.features, n);
  const size_t end = block.original.size() + n;
  for (const Bytes row : reader.outermost_table()) append(block.original, row);
  require(block.original.size() == end, "the rows make too few bytes");
  description.require_all_used();
}

}  // namespace plain
