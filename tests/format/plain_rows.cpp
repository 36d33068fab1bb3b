// "Row segments" of docs/format.md.
#include <algorithm>

#include "plain_segments.hpp"

namespace plain {
namespace {

using Values = std::vector<Data>;

constexpr uint64_t kTooManyDigits = 10'000'000'000'000'000;

// Something of which a segment may have only so much.
struct Limit {
  uint64_t left;
  const char* rule;

  void spend(uint64_t amount) {
    require(amount <= left, rule);
    left -= amount;
  }
};

class Rows {
 public:
  Rows(const Values& streams, Bytes raw_bits, size_t size, Features& features)
      : raw_bits_(raw_bits, "the raw bits run out"),
        features_(features),
        size_{size, "the rows have more bytes than their segment"},
        values_{std::min<uint64_t>(2 * size, 1 << 20), "too many values"},
        decimals_{std::min<uint64_t>(size, 1 << 18), "too many decimals"},
        made_{4 * size, "patterns and nested tables make too many bytes"} {
    for (const Data& stream : streams) streams_.emplace_back(stream, "a stream runs out");
  }

  Data read() {
    const uint64_t m = count();
    add_values(m);
    Data original;
    for (const Data& row : table(m, 0)) append(original, row);
    require(size_.left == 0, "the rows have fewer bytes than their segment");
    for (const Input& stream : streams_) require(stream.rest().empty(), "a stream has bytes to spare");
    require(raw_bits_.rest().empty(), "the raw bits have bytes to spare");
    return original;
  }

 private:
  uint8_t byte() { return streams_[0].number(1); }

  uint64_t count() {
    uint64_t value = 0;
    for (int k = 0;; ++k) {
      require(k < 10, "a count has more than ten bytes");
      const uint64_t next = byte();
      value |= next % 128 << 7 * k;
      if (next < 128) return value;
    }
  }

  uint64_t integer() {
    const uint64_t t = count();
    return t % 2 == 0 ? t >> 1 : ~(t >> 1);
  }

  Data string() {
    const Bytes bytes = streams_[0].take(count());
    return {bytes.begin(), bytes.end()};
  }

  Input& stream() {
    const size_t number = byte();
    require(number != 0 && number < streams_.size(), "no such stream");
    return streams_[number];
  }

  void note(Feature first, unsigned offset = 0) {
    features_.insert(static_cast<Feature>(static_cast<unsigned>(first) + offset));
  }

  void add_values(uint64_t m) {
    require(m >= 1, "a table or a column is empty");
    values_.spend(m);
  }

  Numbers residuals(uint8_t first, size_t m, bool is_signed) {
    if ((first & 0x40) != 0) return Numbers(m);
    const unsigned q = first >> 3 & 7;
    Numbers r;
    size_t used = 0;
    for (const uint8_t token : stream().take(m)) {
      const unsigned c = is_signed ? token >> 1 : token;
      const unsigned e = std::max(c >> q, 1U) - 1;
      uint64_t value = c - (e << q);
      if (is_signed && token % 2 == 1) value = ~value;
      const unsigned w = std::min(e, 56U);
      value <<= w;
      for (unsigned k = 0; k < w; ++k, ++used) value += uint64_t{bit(raw_bits_.peek(used / 8 + 1), used)} << k;
      r.push_back(value);
    }
    raw_bits_.take(bytes_for_bits(used));
    return r;
  }

  const Numbers& kept(const std::vector<Numbers>& all, size_t m) {
    const uint64_t j = count();
    require(j < all.size(), "no such kept array");
    require(all[j].size() == m, "a kept array has another length");
    return all[j];
  }

  Numbers numbers(size_t m) {
    const uint8_t first = byte();
    const unsigned rule = first & 7;
    require(rule <= 3, "unknown rule");
    note(Feature::plain_numbers, rule);
    Numbers x = residuals(first, m, true);
    const uint64_t base = integer();
    const uint64_t factor = count();
    uint64_t before = rule == 1 || rule == 2 ? integer() : 0;
    uint64_t z = rule == 2 ? integer() : 0;
    const Numbers other = rule == 3 ? kept(kept_numbers_, m) : Numbers(m);
    for (size_t i = 0; i < m; ++i) {
      const uint64_t y = base + factor * x[i];
      z += y;
      before = x[i] = rule == 1 ? before + y : rule == 2 ? before + z : y + other[i];
    }
    if (first >= 0x80) kept_numbers_.push_back(x);
    return x;
  }

  Numbers choices(size_t m, size_t bound) {
    const uint8_t first = byte();
    const unsigned rule = first & 7;
    require(rule <= 5, "unknown rule");
    note(Feature::plain_choices, rule);
    Numbers x = residuals(first, m, rule == 1);
    const Numbers keys = rule == 5 ? kept(kept_choices_, m) : Numbers(m);
    std::map<uint64_t, uint64_t> latest;
    uint64_t fresh = 0;
    for (size_t i = 0; i < m; ++i) {
      const uint64_t r = low_bytes(x[i], 4);
      const uint64_t before = i == 0 ? 0 : x[i - 1];
      if (rule <= 1) {
        x[i] = low_bytes(rule == 0 ? r : before + r, 4);
      } else if (rule == 2) {
        require(r <= i, "a recent choice lies before the first");
        x[i] = r == 0 ? fresh : x[i - r];
      } else {
        uint64_t& guess = latest.try_emplace(rule == 4 ? before : keys[i], fresh).first->second;
        x[i] = guess = r == 0 ? guess : r == 1 ? fresh : r - 2;
      }
      require(x[i] < bound, "a choice is not below its bound");
      fresh = std::max(fresh, x[i] + 1);
    }
    if (first >= 0x80) kept_choices_.push_back(x);
    return x;
  }

  // The values of a column, each as a number in a list, so that long words are not copied before they are counted.
  struct Column {
    Values list;
    Numbers picks = {};

    [[nodiscard]] const Data& at(size_t i) const { return list[picks.empty() ? i : picks[i]]; }
  };

  Values table(size_t m, unsigned depth) {
    struct Shape {
      Values constants;
      Numbers columns;
    };
    const uint64_t s = count();
    require(s >= 1 && s <= m, "impossible count of shapes");
    std::vector<Shape> shapes(s);
    Numbers counts;
    for (Shape& shape : shapes) {
      const uint64_t holes = count();
      constants_.spend(holes);
      constants_.spend(1);
      for (uint64_t hole = 0; hole < holes; ++hole) {
        shape.constants.push_back(string());
        const uint64_t c = count();
        require(c <= counts.size(), "a hole names a column that no hole has brought in");
        if (c == 0) counts.push_back(0);
        shape.columns.push_back(c == 0 ? counts.size() - 1 : c - 1);
      }
      shape.constants.push_back(string());
    }
    const Numbers shape_of = choices(m, s);
    Numbers uses(s);
    for (const uint64_t shape : shape_of) ++uses[shape];
    for (size_t shape = 0; shape < s; ++shape) {
      for (const uint64_t c : shapes[shape].columns) counts[c] += uses[shape];
    }
    std::vector<Column> columns;
    for (const uint64_t values : counts) columns.push_back(column(values, depth + 1));

    Values rows;
    Numbers taken(columns.size());
    for (const uint64_t number : shape_of) {
      const Shape& shape = shapes[number];
      Data& row = rows.emplace_back();
      const auto add = [&](const Data& bytes) {
        (depth == 0 ? size_ : made_).spend(bytes.size());
        append(row, bytes);
      };
      for (size_t hole = 0; hole < shape.columns.size(); ++hole) {
        add(shape.constants[hole]);
        add(columns[shape.columns[hole]].at(taken[shape.columns[hole]]++));
      }
      add(shape.constants.back());
    }
    return rows;
  }

  uint64_t count_of_words(size_t m) {
    const uint64_t d = count();
    require(d >= 1 && d <= m, "impossible count of words");
    return d;
  }

  Column column(uint64_t m, unsigned depth) {
    add_values(m);
    require(depth <= 8, "columns are nested too deeply");
    columns_.spend(1);
    const uint8_t form = byte();
    require(form <= 5, "unknown form");
    note(Feature::sized_text, form);
    if (form == 0) return {sized_text(m)};
    if (form == 1) return {marked_text(m)};
    if (form == 3) return decimals(m, depth);
    if (form == 4) return {patterns(m, depth)};
    if (form == 5) return {table(m, depth)};
    const uint64_t d = count_of_words(m);
    Numbers picks = choices(m, d);
    Column words = column(d, depth + 1);
    for (uint64_t& pick : picks) pick = words.picks.empty() ? pick : words.picks[pick];
    return {std::move(words.list), picks};
  }

  Values sized_text(size_t m) {
    const Numbers sizes = numbers(m);
    Input& from = stream();
    Values values;
    for (const uint64_t size : sizes) append(values.emplace_back(), from.take(size));
    return values;
  }

  Values marked_text(size_t m) {
    const uint8_t mark = byte();
    const uint8_t last = byte();
    const uint64_t size = count();
    Values values(1);
    for (const uint8_t next : stream().take(size)) {
      values.back().push_back(next == mark ? last : next);
      if (next == mark) values.emplace_back();
    }
    require(values.size() == m + 1, "a text has another count of marks");
    require(values.back().empty(), "a text does not end with its mark");
    values.pop_back();
    return values;
  }

  Column decimals(size_t m, unsigned depth) {
    decimals_.spend(m);
    const size_t p = byte();
    const size_t least = byte();
    const char point = static_cast<char>(byte());
    const Data prefix = string();
    const Data suffix = string();
    require(p <= 15 && least <= p, "impossible places");
    require(prefix.size() <= 6 && suffix.size() <= 8, "a prefix or a suffix is too long");
    Column values;
    for (const uint64_t x : numbers(m)) {
      const bool negative = x >> 63 != 0;
      const uint64_t magnitude = negative ? 0 - x : x;
      require(magnitude < kTooManyDigits, "a decimal has too many digits");
      std::string whole = std::to_string(magnitude);
      while (whole.size() < p + 1) whole.insert(0, 1, '0');
      std::string fraction = whole.substr(whole.size() - p);
      whole.resize(whole.size() - p);
      while (fraction.size() > least && fraction.back() == '0') fraction.pop_back();
      if (!fraction.empty()) whole += point + fraction;
      values.picks.push_back(values.list.size());
      Data& value = values.list.emplace_back(prefix);
      if (negative) value.push_back('-');
      for (const char character : whole) value.push_back(character);
      append(value, suffix);
    }
    const uint64_t d = count();
    require(d <= m, "more other values than decimals");
    if (d == 0) return values;
    note(Feature::other_values);
    const Numbers gaps = numbers(d);
    const Column others = column(d, depth + 1);
    values.list.insert(values.list.end(), others.list.begin(), others.list.end());
    for (size_t k = 0, place = 0; k < d; ++k, ++place) {
      require(gaps[k] < m - place, "a gap leads past the end of its column");
      place += gaps[k];
      values.picks[place] = m + (others.picks.empty() ? k : others.picks[k]);
    }
    return values;
  }

  Values patterns(size_t m, unsigned depth) {
    const uint64_t d = count_of_words(m);
    const Numbers picks = choices(m, d);
    Numbers x = numbers(m);
    const Column words = column(d, depth + 1);
    Values values;
    for (size_t i = 0; i < m; ++i) {
      require(x[i] < kTooManyDigits, "a pattern's number is out of range");
      made_.spend(words.at(picks[i]).size());
      Data& value = values.emplace_back(words.at(picks[i]));
      for (size_t back = 1; back <= std::min<size_t>(value.size(), 16); ++back) {
        if (value[value.size() - back] != '0') continue;
        value[value.size() - back] = '0' + x[i] % 10;
        x[i] /= 10;
      }
    }
    return values;
  }

  std::vector<Input> streams_;
  Input raw_bits_;
  Features& features_;
  std::vector<Numbers> kept_numbers_;
  std::vector<Numbers> kept_choices_;
  Limit size_;
  Limit values_;
  Limit decimals_;
  Limit made_;
  Limit columns_{1 << 13, "too many columns"};
  Limit constants_{1 << 17, "too many constants"};
};

}  // namespace

void read_row_segment(Input& outer, Block& block, size_t coded_size) {
  block.features.insert(Feature::rows);
  Input input(outer.take(coded_size), "a row segment ends too early");
  Values streams(input.number(1) + 1);
  const size_t size = input.number(3);
  require(size >= 1 && size <= 1 << 20, "a row segment has an impossible size");
  require(size <= block.size - block.original.size(), "a segment has more bytes than its block lacks");
  Limit stream_bytes{2 * size, "the streams have too many bytes"};
  for (Data& stream : streams) {
    Block own{input.number(3), true, true, block.slots, block.features};
    stream_bytes.spend(own.size);
    read_segments(input, own);
    stream = std::move(own.original);
  }
  stream_bytes.spend(input.rest().size());
  append(block.original, Rows(streams, input.rest(), size, block.features).read());
}

}  // namespace plain
