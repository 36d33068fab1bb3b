#include <utility>

#include "search/rows/sample_price.hpp"
#include "search/rows/table.hpp"
#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

constexpr uint32_t kNone = UINT32_MAX;
constexpr uint32_t kSeveral = kNone - 1;

// Neighbours are judged at this many places, each with the value before it.
constexpr size_t kPlaces = 64;
// They are joined only while they make few words, and short ones, which are the quickest to look up and to copy.
constexpr size_t kFewWords = 12;
constexpr size_t kLongestJoined = 32;
// In a shorter column the look would take longer than joining saves.
constexpr size_t kShortestJoined = 16 * kPlaces;

// Values of this size are mostly of one alphabet, like bases, in which their separator would need a code too.
constexpr size_t kLongValue = 48;
// A constant of up to this size leaves room in the suffix of a decimal, and seldom makes a value slower to copy.
constexpr size_t kShortConstant = 4;

bool is_constant(Values values) {
  const Bytes first = values[0];
  constexpr size_t kWord = sizeof(uint64_t);
  const uint64_t mask = first.size() < kWord ? (uint64_t{1} << 8 * first.size()) - 1 : UINT64_MAX;
  const auto start = load_le<uint64_t>(first.data());
  const auto is_same = [&](Span span) {
    const uint8_t* value = values.text + span.begin;
    return ((size_of(span) ^ first.size()) | ((load_le<uint64_t>(value) ^ start) & mask)) == 0 &&
           (first.size() <= kWord || std::memcmp(value, first.data(), first.size()) == 0);
  };
  return is_same(values.spans.back()) && is_same(values.spans[values.size() / 2]) &&
         std::all_of(values.spans.begin(), values.spans.end(), is_same);
}

// A column at the sampled places: entries 2k and 2k + 1 are the words of two values in a row.
struct Glimpse {
  std::array<uint32_t, 2 * kPlaces> numbers{};
  size_t words = SIZE_MAX;

  // For each value: its word, or that it is the same as the one before.
  [[nodiscard]] Cost bits() const {
    SamplePrice price(8);
    size_t changes = 0;
    for (size_t k = 0; k < kPlaces; ++k) {
      price.add(numbers[2 * k]);
      changes += numbers[2 * k] != numbers[2 * k + 1] ? 1 : 0;
    }
    const Cost plain = price.bits();
    return std::min(plain, (bits_to_single_out(changes, kPlaces) + static_cast<Cost>(changes) * plain) / Cost{kPlaces});
  }

  [[nodiscard]] Glimpse joined_with(const Glimpse& next) const {
    if (words > kFewWords || next.words > kFewWords) return {};
    std::array<uint8_t, kFewWords * kFewWords> known{};
    Glimpse both{.words = 0};
    for (size_t i = 0; i < numbers.size(); ++i) {
      uint8_t& number = known[numbers[i] * kFewWords + next.numbers[i]];
      if (number == 0) number = static_cast<uint8_t>(++both.words);
      both.numbers[i] = number - 1U;
    }
    return both;
  }
};

Glimpse glimpse_of(Workshop& shop, Values values) {
  const Arena::Scope scope(shop.scratch);
  const std::span<Span> sample = shop.scratch.take<Span>(2 * kPlaces);
  Span* next = sample.data();
  for_each_sample(1, values.size(), kPlaces, [&](size_t i) { next = std::copy_n(&values.spans[i - 1], 2, next); });
  Glimpse glimpse;
  if (const auto words = number_words(shop, values.with(sample), glimpse.numbers)) glimpse.words = words->size();
  return glimpse;
}

// For each column, the one that always follows it and follows nothing else, or at least kSeveral.
std::vector<uint32_t> find_partners(const Table& table) {
  std::vector<uint32_t> after(table.columns.size(), kNone);
  std::vector<uint32_t> before = after;
  const auto note = [](uint32_t& known, uint32_t seen) { known = known == kNone || known == seen ? seen : kSeveral; };
  for (const Outline& shape : table.shapes) {
    for (size_t k = 0; k < shape.holes.size(); ++k) {
      note(before[shape.holes[k].column], k != 0 ? shape.holes[k - 1].column : kSeveral);
      note(after[shape.holes[k].column], k + 1 != shape.holes.size() ? shape.holes[k + 1].column : kSeveral);
    }
  }
  for (uint32_t column = 0; column < after.size(); ++column) {
    if (after[column] < kSeveral && before[after[column]] != column) after[column] = kSeveral;
  }
  return after;
}

// Empties the columns that it joins to the ones before them, and returns which those are.
std::vector<bool> join_neighbours(Workshop& shop, Table& table) {
  const std::vector<uint32_t> partners = find_partners(table);
  std::vector<bool> joined(partners.size());
  std::optional<std::pair<uint32_t, Glimpse>> last_look;
  for (uint32_t column = 0; column < partners.size(); ++column) {
    const std::span<Span> values = table.columns[column];
    if (values.size() < kShortestJoined || partners[column] >= kSeveral) continue;
    Glimpse so_far =
        last_look && last_look->first == column ? last_look->second : glimpse_of(shop, table.values(column));
    std::span<const Span> last;
    for (uint32_t next = partners[column]; next < kSeveral && so_far.words <= kFewWords; next = partners[next]) {
      const size_t middle = values.size() / 2;
      if (table.columns[next][middle].end - values[middle].begin > kLongestJoined) break;
      last_look = {next, glimpse_of(shop, table.values(next))};
      const Glimpse both = so_far.joined_with(last_look->second);
      if (both.words > kFewWords || both.bits() > so_far.bits() + last_look->second.bits() + shop.tuning.value_time / 2)
        break;
      so_far = both;
      joined[next] = true;
      last = std::exchange(table.columns[next], {});
    }
    for (size_t i = 0; i < last.size(); ++i) values[i].end = last[i].end;
  }
  return joined;
}

// Leaves the last byte of long values to the shape, if they all have the same.
bool can_drop_last_byte(Values values) {
  const Bytes middle = values.spread(0, 1);
  return std::all_of(values.spans.begin(), values.spans.end(),
                     [&](Span span) { return span.end != span.begin && values.text[span.end - 1] == middle.back(); });
}

// A short constant is woven sooner as a part of the value before it. Returns how far each column's values can reach on.
std::vector<int> find_short_constants(const Table& table) {
  std::vector<std::optional<Bytes>> constants(table.columns.size());
  for (const Outline& shape : table.shapes) {
    for (size_t k = 0; k < shape.holes.size(); ++k) {
      const uint32_t end = k + 1 < shape.holes.size() ? shape.holes[k + 1].at.begin : shape.row.end;
      const Bytes after{table.text + shape.holes[k].at.end, table.text + end};
      std::optional<Bytes>& known = constants[shape.holes[k].column];
      known = after.size() <= kShortConstant && (!known || std::ranges::equal(*known, after)) ? after : Bytes{};
    }
  }
  std::vector<int> sizes;
  sizes.reserve(constants.size());
  for (const std::optional<Bytes>& constant : constants)
    sizes.push_back(static_cast<int>(constant.value_or(Bytes{}).size()));
  return sizes;
}

void move_ends(Table& table) {
  std::vector<int> shifts = find_short_constants(table);
  for (size_t column = 0; column < shifts.size(); ++column) {
    const Values values = table.values(column);
    if (values.spread(0, 1).size() >= kLongValue) shifts[column] = can_drop_last_byte(values) ? -1 : 0;
    if (shifts[column] == 0) continue;
    for (Span& span : table.columns[column]) span.end += static_cast<uint32_t>(shifts[column]);
  }
  for (Outline& shape : table.shapes) {
    for (Outline::Hole& hole : shape.holes) hole.at.end += static_cast<uint32_t>(shifts[hole.column]);
  }
}

}  // namespace

void simplify(Workshop& shop, Table& table) {
  const std::vector<bool> joined = join_neighbours(shop, table);
  std::vector<uint32_t> new_numbers(table.columns.size(), kNone);
  std::vector<std::span<Span>> columns;
  for (size_t column = 0; column < table.columns.size(); ++column) {
    if (joined[column] || is_constant(table.values(column))) continue;
    new_numbers[column] = static_cast<uint32_t>(columns.size());
    columns.push_back(table.columns[column]);
  }
  table.columns = std::move(columns);
  for (Outline& shape : table.shapes) {
    std::vector<Outline::Hole> holes;
    for (const Outline::Hole& hole : shape.holes) {
      if (joined[hole.column]) {
        holes.back().at.end = hole.at.end;
      } else {
        holes.push_back(hole);
      }
    }
    shape.holes.clear();
    for (const auto& [at, column] : holes) {
      if (new_numbers[column] == kNone) continue;
      shape.holes.push_back({at, new_numbers[column]});
    }
  }
  move_ends(table);
}

}  // namespace hfb::rows
