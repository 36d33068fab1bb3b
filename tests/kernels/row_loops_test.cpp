// The loops of rows on every kernel that the machine can run, against the standard library's strings and maps.
#include <catch2/catch.hpp>
#include <map>

#include "base/arena.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/row_loops.hpp"
#include "support/tables.hpp"

namespace {
namespace row_loops_test {

using namespace hfb::kernels;
using samples::Random;
using std::string;

// Values end to end, with the slack that the loops need.
struct Laid {
  hfb::Arena arena;
  const uint8_t* text;
  std::span<Span> spans;

  explicit Laid(const std::vector<string>& values) : spans(arena.take<Span>(values.size())) {
    string all;
    for (size_t i = 0; i < values.size(); ++i) {
      spans[i] = {static_cast<uint32_t>(all.size()), static_cast<uint32_t>(all.size() + values[i].size())};
      all += values[i];
    }
    text = static_cast<uint8_t*>(std::memcpy(arena.take<uint8_t>(all.size()).data(), all.data(), all.size()));
  }
};

template <class Check>
void on_every_kernel(Check check) {
  for (const Kernel* kernel : available()) {
    CAPTURE(kernel->name);
    check(kernel->loops<RowLoops>());
  }
}

TEST_CASE("the places of a set's bytes are listed, however many there are") {
  ByteSet set{};
  for (const uint8_t byte : {0, 9, 47, 48, 127}) set.rows[byte % 16] |= 1 << byte / 16;
  for (const unsigned symbols : {1, 4, 20, 50, 256}) {
    const samples::Data text = samples::uniform(64 * 40, symbols, symbols);
    std::vector<uint32_t> expected;
    for (uint32_t i = 0; i < text.size(); ++i) {
      if (text[i] == 0 || text[i] == 9 || text[i] == 47 || text[i] == 48 || text[i] == 127) expected.push_back(i + 7);
    }
    on_every_kernel([&](const RowLoops& loops) {
      uint64_t bitmap[40];
      loops.mark_set(text.data(), 40, set, bitmap);
      for (const size_t guess : {size_t{0}, expected.size()}) {
        std::vector<uint32_t> places(expected.size() + kSlack / sizeof(uint32_t));
        loops.list_ones(bitmap, 40, guess, 7, places.data());
        places.resize(expected.size());
        CHECK(places == expected);
      }
    });
  }
}

TEST_CASE("words are numbered in the order of their first use, and colliding ones never share a number") {
  Random random(1);
  std::vector<string> values(3000);
  for (string& value : values) {
    value.assign(random.below(70), '\0');
    if (!value.empty() && random.below(2) == 0) value[value.size() - 1 - random.below(value.size()) % 9] = 'x';
  }
  std::map<string, uint32_t> known;
  std::vector<uint32_t> expected;
  expected.reserve(values.size());
  for (const string& value : values) expected.push_back(known.try_emplace(value, known.size()).first->second);
  Laid laid(values);
  on_every_kernel([&](const RowLoops& loops) {
    for (const unsigned width : {1, 2, 4}) {
      for (const unsigned bits : {3U, WordTable::kMostBits}) {
        std::vector<uint16_t> slots(size_t{1} << bits);
        std::vector<uint64_t> keys((values.size() + 1) * (width + 1), UINT64_MAX);
        std::vector<Span> words(values.size());
        std::vector<uint32_t> places(values.size());
        std::vector<uint32_t> numbers(values.size());
        WordTable table{slots.data(), bits, width, keys.data(), words.data(), places.data(), 0, values.size()};
        REQUIRE(loops.number_words(laid.text, laid.spans.data(), values.size(), table, numbers.data()) ==
                values.size());
        std::vector<string> picked;
        picked.reserve(numbers.size());
        for (const uint32_t number : numbers)
          picked.emplace_back(laid.text + words[number].begin, laid.text + words[number].end);
        CHECK((picked == values));
        CHECK((bits == 3 || numbers == expected));
      }
    }
  });
}

string spelled(int64_t integer, const DecimalStyle& style) {
  string text = samples::decimal(integer, style.places);
  for (size_t places = style.places; places > style.least_places && text.back() == '0'; --places) text.pop_back();
  if (text.back() == '.') text.pop_back();
  return string(reinterpret_cast<const char*>(&style.prefix), style.prefix_size) + text +
         string(reinterpret_cast<const char*>(&style.suffix), style.suffix_size);
}

TEST_CASE("decimals of every size and style are printed, and parsed back") {
  Random random(2);
  for (size_t round = 0; round < 200; ++round) {
    DecimalStyle style{
        .prefix = 0, .suffix = 0, .prefix_size = 0, .suffix_size = 0, .places = 0, .least_places = 0, .point = '.'};
    style.places = round % 16;
    style.least_places = random.below(style.places + 1);
    while (style.prefix_size < round % 7) style.prefix |= uint64_t{'$'} << 8 * style.prefix_size++;
    while (style.suffix_size < round % 9) style.suffix |= uint64_t{','} << 8 * style.suffix_size++;
    std::vector<int64_t> integers(150);
    std::vector<string> expected;
    const uint64_t widest = random.below(17);
    for (int64_t& integer : integers) {
      for (uint64_t digits = random.below(widest + 1); digits != 0; --digits) {
        integer = 10 * integer + "0001599"[random.below(7)] - '0';
      }
      integer *= random.below(2) == 0 ? 1 : -1;
      expected.push_back(spelled(integer, style));
    }
    Laid laid(expected);
    on_every_kernel([&](const RowLoops& loops) {
      const size_t n = integers.size();
      samples::Data text(n * DecimalStyle::kLongestValue);
      std::vector<Piece> pieces(n);
      loops.print_decimals(integers.data(), n, style, text.data(), 0, pieces.data());
      std::vector<string> printed;
      printed.reserve(n);
      for (const Piece piece : pieces)
        printed.emplace_back(reinterpret_cast<char*>(text.data()) + (piece >> 8), piece & 0xFF);
      REQUIRE(printed == expected);
      std::vector<int64_t> parsed(n);
      samples::Data missed(n);
      REQUIRE(loops.parse_decimals(laid.text, laid.spans.data(), n, style, parsed.data(), missed.data()) == 0);
      REQUIRE(parsed == integers);
    });
  }
}

TEST_CASE("rows are woven whatever their sizes and runs of shapes, and nothing is written past the room") {
  Random random(5);
  for (const size_t longest : {1, 4, 16, 17, 40, 240, 300}) {
    // Shape 0 is a value, a short constant, a value and a long constant. Shape 1 has the first column twice.
    const size_t row_count = 700;
    std::vector<string> values{",", longest < 16 ? "" : "a constant that is longer than two vectors\n"};
    std::vector<uint32_t> rows(row_count);
    std::vector<size_t> columns[2];
    std::vector<uint32_t> expected_ends;
    string expected;
    const auto add_value = [&](size_t column) {
      string value(random.below(longest + 1), ' ');
      for (char& letter : value) letter = static_cast<char>('a' + random.below(26));
      columns[column].push_back(values.size());
      expected += values.emplace_back(value);
    };
    for (size_t row = 0; row < row_count; ++row) {
      rows[row] = row >= 400 && row < 480 ? 1 : random.below(150) == 0 ? 1 : 0;
      add_value(0);
      if (rows[row] == 0) expected += values[0];
      add_value(rows[row] == 0 ? 1 : 0);
      if (rows[row] == 0) expected += values[1];
      expected_ends.push_back(static_cast<uint32_t>(expected.size()));
    }
    const Laid laid(values);
    const auto piece_of = [&](size_t i) {
      const auto size = static_cast<uint32_t>(values[i].size());
      return size < kLongPiece ? laid.spans[i].begin << 8 | size : static_cast<Piece>(i) << 8 | kLongPiece;
    };
    std::vector<Piece> pieces[4] = {{}, {}, {piece_of(0)}, {piece_of(1)}};
    for (const size_t column : {0, 1}) {
      for (const size_t i : columns[column]) pieces[column].push_back(piece_of(i));
    }
    for (const Kernel* kernel : available()) {
      for (const size_t room : {expected.size(), expected.size() - 1, expected.size() / 2}) {
        CAPTURE(kernel->name, longest, room);
        const Piece* nexts[] = {pieces[0].data(), pieces[1].data(), pieces[2].data(), pieces[3].data()};
        const auto step = [&](size_t k) { return WeaveStep{&nexts[k], k < 2 ? UINT32_MAX : 0, WeaveStep::kShort}; };
        const WeaveStep steps[] = {step(0), step(2), step(1), step(3), step(0), step(0)};
        const WeaveShape shapes[] = {{steps, steps + 4, true}, {steps + 4, steps + 6, false}};
        std::vector<uint32_t> ends = rows;
        string out(room + 64, '#');
        const size_t size =
            kernel->loops<RowLoops>().weave({shapes, ends.data(), row_count, laid.text, laid.spans.data()},
                                            reinterpret_cast<uint8_t*>(out.data()), room, ends.data());
        CHECK(out.substr(room) == string(64, '#'));
        REQUIRE(size == (room == expected.size() ? room : kNoRoom));
        if (size == kNoRoom) continue;
        CHECK(out.substr(0, room) == expected);
        CHECK(ends == expected_ends);
      }
    }
  }
}

TEST_CASE("a value is parsed only if printing gives it back") {
  Random random(3);
  std::vector<string> values{"007,", "-0,", "1.,", "1.50,", "1e-05,", "18446744073709551616,", ",", "", "-,", ".5,"};
  const size_t never = values.size();
  while (values.size() < 20000) {
    string& value = values.emplace_back();
    for (uint64_t size = random.below(random.below(4) == 0 ? 22 : 7); size != 0; --size)
      value += "0001199-.,"[random.below(10)];
    value += ',';
  }
  Laid laid(values);
  for (const uint8_t places : {0, 3}) {
    const DecimalStyle style{0, ',', 0, 1, places, 0, '.'};
    on_every_kernel([&](const RowLoops& loops) {
      std::vector<int64_t> parsed(values.size());
      samples::Data missed(values.size());
      CHECK(loops.parse_decimals(laid.text, laid.spans.data(), values.size(), style, parsed.data(), missed.data()) <
            values.size() * 7 / 8);
      for (size_t i = 0; i < values.size(); ++i) {
        if (missed[i] == 0 && (i < never || spelled(parsed[i], style) != values[i])) FAIL(values[i]);
      }
    });
  }
}

}  // namespace row_loops_test
}  // namespace
