// The forms of a column. Tables are in table_reader.cpp.
#include "codec/rows/column_reader.hpp"

#include "kernels/huffman_loops.hpp"

namespace hfb::rows {

std::span<Piece> ColumnReader::take_values(size_t count) {
  if (count == 0) fail_corrupt("a column has no values");
  if (!spend(left_.values, count)) fail_limit();
  return scratch_.take<Piece>(count);
}

// Returns where they start.
uint32_t ColumnReader::add_made_bytes(size_t size) {
  if (!spend(left_.made_bytes, size)) fail_limit();
  return text_.place_of(text_.extend(size).data());
}

void ColumnReader::read_column(std::span<Piece> values, size_t depth) {
  if (depth > kMaxDepth) fail_corrupt("columns are nested too deeply");
  if (!spend(left_.columns, 1)) fail_limit();
  const Arena::Scope scope(scratch_);
  switch (static_cast<Form>(sources_.description().byte())) {
    case Form::sized_text:
      return read_sized_text(values);
    case Form::marked_text:
      return read_marked_text(values);
    case Form::words:
      return read_words(values, depth);
    case Form::decimals:
      return read_decimals(values, depth);
    case Form::patterns:
      return read_patterns(values, depth);
    case Form::table:
      return read_nested_table(values, depth);
  }
  fail_corrupt("a column has an unknown form");
}

std::span<const Piece> ColumnReader::read_part(size_t count, size_t depth) {
  const std::span<Piece> values = take_values(count);
  read_column(values, depth + 1);
  return values;
}

void ColumnReader::read_sized_text(std::span<Piece> values) {
  const std::span<int64_t> sizes = scratch_.take<int64_t>(values.size());
  arrays_.read_numbers(sizes);
  size_t total = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    // A size that no stream has is cut down to one that still fails below, so that the sum cannot wrap.
    total += std::min<uint64_t>(static_cast<uint64_t>(sizes[i]), UINT32_MAX);
    values[i] = static_cast<uint32_t>(total);
  }
  const uint32_t begin = text_.place_of(sources_.named_stream().take(total).data());
  text_.cut(begin, begin, values);
}

void ColumnReader::read_marked_text(std::span<Piece> values) {
  const uint8_t mark = sources_.description().byte();
  const uint8_t last = sources_.description().byte();
  const size_t size = sources_.description().number();
  const MutableBytes bytes = sources_.named_stream().take(size);
  const std::span<uint64_t> marks = scratch_.take<uint64_t>(size / 64 + 1);
  loops_.mark_byte(bytes.data(), marks.size(), mark, marks.data());
  marks.back() &= (uint64_t{1} << size % 64) - 1;
  const size_t count =
      kernel_.loops<kernels::HuffmanLoops>().count_ones(reinterpret_cast<const uint8_t*>(marks.data()), size);
  if (count != values.size() || bytes.back() != mark) fail_corrupt("a text does not have one mark for each value");
  const uint32_t begin = text_.place_of(bytes.data());
  loops_.list_ones(marks.data(), marks.size(), count, begin, values.data());
  if (last != mark) {
    uint8_t* const text = text_.data();
    for (const uint32_t place : values) text[place] = last;
  }
  text_.cut(begin, 1, values);
}

void ColumnReader::read_words(std::span<Piece> values, size_t depth) {
  const size_t count = sources_.description().number(values.size());
  if (count == 0) fail_corrupt("a column has no words");
  arrays_.read_choices(count, values);
  const Piece* words = read_part(count, depth).data();
#pragma GCC unroll 4
  for (Piece& value : values) value = words[value];
}

std::span<const int64_t> ColumnReader::read_printable(size_t count, bool may_be_negative) {
  const std::span<int64_t> integers = scratch_.take<int64_t>(count);
  arrays_.read_numbers(integers);
  // One of the two terms has its top bit set just when an integer is out of range, and this form becomes a vector loop.
  const uint64_t highest = kernels::kNumberLimit - 1;
  const uint64_t lowest = may_be_negative ? 0 - highest : 0;
  uint64_t signs = 0;
  for (const int64_t integer : integers) {
    signs |= (static_cast<uint64_t>(integer) - lowest) | (highest - static_cast<uint64_t>(integer));
  }
  if (signs >> 63 != 0) fail_corrupt("a number of a row segment has too many digits");
  return integers;
}

DecimalStyle ColumnReader::read_style() {
  StreamReader& description = sources_.description();
  DecimalStyle style{};
  style.places = description.byte();
  style.least_places = description.byte();
  style.point = description.byte();
  if (style.places >= kernels::kDigits || style.least_places > style.places) {
    fail_corrupt("decimals have an impossible number of places");
  }
  const auto read_affix = [&](size_t longest, uint64_t& affix, uint8_t& size) {
    for (const uint8_t byte : description.string(longest)) affix |= uint64_t{byte} << 8 * size++;
  };
  read_affix(DecimalStyle::kLongestPrefix, style.prefix, style.prefix_size);
  read_affix(DecimalStyle::kLongestSuffix, style.suffix, style.suffix_size);
  return style;
}

void ColumnReader::read_decimals(std::span<Piece> values, size_t depth) {
  const DecimalStyle style = read_style();
  if (!spend(left_.decimals, values.size())) fail_limit();
  const std::span<const int64_t> integers = read_printable(values.size(), true);
  text_.extend(-text_.size() % Text::kAlignment);
  text_.extend(
      loops_.print_decimals(integers.data(), integers.size(), style, text_.data(), text_.size(), values.data()) -
      text_.size());

  const size_t other_count = sources_.description().number(values.size());
  if (other_count == 0) return;
  const std::span<int64_t> gaps = scratch_.take<int64_t>(other_count);
  arrays_.read_numbers(gaps);
  const std::span<const Piece> others = read_part(other_count, depth);
  size_t place = 0;
  for (size_t k = 0; k < other_count; ++k) {
    if (static_cast<uint64_t>(gaps[k]) >= values.size() - place)
      fail_corrupt("a value lies past the end of its column");
    place += static_cast<size_t>(gaps[k]);
    values[place++] = others[k];
  }
}

void ColumnReader::read_patterns(std::span<Piece> values, size_t depth) {
  const size_t count = sources_.description().number(values.size());
  if (count == 0) fail_corrupt("a column has no patterns");
  arrays_.read_choices(count, values);
  const std::span<const int64_t> integers = read_printable(values.size(), false);
  const std::span<const Piece> words = read_part(count, depth);
  const std::span<kernels::Pattern> patterns = scratch_.take<kernels::Pattern>(count);
  for (size_t i = 0; i < count; ++i) patterns[i] = pattern_to_print(text_.data(), text_.span_of(words[i]));
  const size_t begin = text_.size();
  const size_t end = loops_.print_patterns(integers.data(), integers.size(), patterns.data(), values.data(),
                                           text_.data(), begin, begin + left_.made_bytes, values.data());
  text_.cut(add_made_bytes(end - begin), 0, values);
}

}  // namespace hfb::rows
