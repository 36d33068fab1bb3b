#include "search/rows/columns.hpp"

#include <utility>

#include "search/rows/decimals.hpp"
#include "search/rows/marks.hpp"
#include "search/rows/rules.hpp"
#include "search/rows/text_price.hpp"
#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

// A column's description and the search for its form cost about as much as this many values do in time.
constexpr Cost kColumnTime = 256;
// Matches in text take as long as one value for this many bytes.
constexpr Cost kBytesForAValue = 8;
// Sorting the words of a column takes longer than it is worth, unless each is used a few times.
constexpr size_t kUsesForSorting = 4;
// A column of fewer values is not worth a trial of the forms that take it apart.
constexpr size_t kFewestForTrial = 128;
// A mark costs less than a size, except among the few symbols that long values tend to have.
constexpr size_t kLongestMarked = 48;

// The forms that a column may still take, beside text.
struct Freedom {
  bool words = true;
  bool nesting = true;
  bool numbers = true;
};

class ColumnSearch {
 public:
  explicit ColumnSearch(Workshop& shop) : shop_(shop) {}

  std::optional<Plan> plan(const uint8_t* text, const Split& split) {
    std::optional<Column> table = as_table(text, split, true);
    if (!table) return std::nullopt;
    plan_.table = std::move(*table);
    return std::move(plan_);
  }

 private:
  Column find(Values values, Freedom freedom) {
    const Arena::Scope scope(shop_.scratch);
    const std::optional<DecimalStyle> style = freedom.numbers ? fit_style(values) : std::nullopt;
    bits_ += shop_.tuning.value_time * (static_cast<Cost>(values.size()) + kColumnTime / trial_share_);
    std::optional<Column> column;
    if (freedom.words) column = as_words(values, style, freedom);
    if (!column && style) column = as_decimals(values, parse_decimals(shop_, values, *style));
    if (!column && freedom.numbers && has_digits(values)) column = taken_apart(values, freedom);
    return column ? std::move(*column) : as_text(values);
  }

  void add(const Priced<Choices>& choices) { plan_.choices.push_back(choices.array), bits_ += choices.bits; }
  void add(const Priced<Numbers>& numbers) { plan_.numbers.push_back(numbers.array), bits_ += numbers.bits; }

  static Column column_of(Form form, size_t count, std::optional<Column> part = std::nullopt) {
    Column column;
    column.form = form;
    column.count = count;
    if (part) column.parts.push_back(std::move(*part));
    return column;
  }

  // Copies the values to an arena, end to end.
  struct Gathered {
    MutableBytes text;
    Values values;
  };
  Gathered gather(Values values, Arena& arena, bool apart, bool blank_digits) {
    const MutableBytes text = arena.take<uint8_t>(values.total_size() + (apart ? values.size() : 0));
    const std::span<Span> placed = shop_.scratch.take<Span>(values.size());
    shop_.loops->gather(values.text, values.spans.data(), values.size(), apart, blank_digits, text.data(),
                        placed.data());
    return {text, {text.data(), placed}};
  }

  std::optional<Column> as_table(const uint8_t* text, const Split& split, bool outermost) {
    std::optional<Table> table = tabulate(shop_, text, split, outermost);
    if (!table) return std::nullopt;
    simplify(shop_, *table);
    Column column = column_of(Form::table, split.rows());
    for (const Outline& outline : table->shapes) {
      Shape& shape = column.shapes.emplace_back();
      uint32_t at = outline.row.begin;
      for (const Outline::Hole& hole : outline.holes) {
        shape.holes.push_back({{text + at, text + hole.at.begin}, hole.column});
        at = hole.at.end;
      }
      shape.after = {text + at, text + outline.row.end};
    }
    add(best_rule(shop_, plan_, table->rows, table->shapes.size(), Order::first_use));
    for (size_t k = 0; k < table->columns.size(); ++k)
      column.parts.push_back(find(table->values(k), {true, outermost}));
    return column;
  }

  std::optional<Column> as_words(Values values, const std::optional<DecimalStyle>& style, Freedom freedom) {
    const size_t n = values.size();
    // Among k values drawn from d words, about k * k / 2d are repeats. Words pay for text if each is used twice, and
    // for decimals, which are cheap anyway, if it is used eight times.
    const size_t k = sample_size(shop_, n, 64, 1024);
    const Patience patience{k, std::max<size_t>(std::min((style ? 4 : 1) * k * k / n, k / (style ? 2 : 4)), 1)};
    const std::span<uint32_t> numbers = shop_.lasting.take<uint32_t>(n);
    std::optional<Values> words = number_words(shop_, values, numbers, patience);
    if (!words || words->size() > n - n / 8 || (words->size() == n && n > 1)) return std::nullopt;
    Priced<Choices> choices = best_rule(shop_, plan_, numbers, words->size(), Order::first_use);
    if (style && words->size() > 4 && !weigh_decimals(*style, *words, choices)) return std::nullopt;
    add(choices);
    return column_of(Form::words, n, find(*words, {false, freedom.nesting, freedom.numbers}));
  }

  // Words that are decimals may be better in order of size, or not as words at all, in which case it returns false.
  bool weigh_decimals(const DecimalStyle& style, Values& words, Priced<Choices>& choices) {
    const std::span<const uint32_t> numbers = choices.array.values;
    const auto n = static_cast<Cost>(numbers.size());
    std::span<uint32_t> ranked;
    if (words.size() * kUsesForSorting <= numbers.size()) ranked = shop_.lasting.take<uint32_t>(numbers.size());
    const Arena::Scope scope(shop_.lasting);
    const Decimals decimals = parse_decimals(shop_, words, style);
    const Cost list = best_rule(shop_, plan_, decimals.integers).bits;
    if (choices.bits + list < n * kBit / 2) return true;
    const Priced<Numbers> direct = best_rule(shop_, plan_, decimals.integers, numbers);
    Cost as_words = choices.bits + list;
    const bool is_smooth = direct.array.rule != NumberRule::plain && direct.bits < as_words + as_words / 4;
    if (!ranked.empty() && (is_smooth || list > as_words / 8)) {
      const auto [sorted, sorted_list] = sort(words, decimals, numbers, ranked);
      const Priced<Choices> by_size = best_rule(shop_, plan_, ranked, words.size(), Order::size);
      if (by_size.bits + sorted_list < as_words)
        words = sorted, choices = by_size, as_words = by_size.bits + sorted_list;
    }
    return as_words <= direct.bits + n * shop_.tuning.value_time / 2 || decimals.misses > words.size() / 8;
  }

  // Returns the words in order of size, and their bits. `ranked` gets the values' numbers in that order.
  std::pair<Values, Cost> sort(Values words, const Decimals& decimals, std::span<const uint32_t> numbers,
                               std::span<uint32_t> ranked) {
    const size_t count = words.size();
    const std::span<Span> sorted = shop_.scratch.take<Span>(count);
    const Arena::Scope scope(shop_.scratch);
    const auto order = shop_.scratch.take<std::pair<int64_t, uint32_t>>(count);
    for (uint32_t i = 0; i < count; ++i) order[i] = {decimals.integers[i], i};
    std::sort(order.begin(), order.end());
    const std::span<uint32_t> ranks = shop_.scratch.take<uint32_t>(count);
    const std::span<int64_t> integers = shop_.scratch.take<int64_t>(count);
    for (uint32_t rank = 0; rank < count; ++rank) {
      ranks[order[rank].second] = rank;
      sorted[rank] = words.spans[order[rank].second];
      integers[rank] = order[rank].first;
    }
    for (size_t i = 0; i < numbers.size(); ++i) ranked[i] = ranks[numbers[i]];
    return {words.with(sorted), best_rule(shop_, plan_, integers).bits};
  }

  std::optional<Column> as_decimals(Values values, const Decimals& decimals) {
    const size_t n = values.size();
    if (decimals.misses > n - n / 8) return std::nullopt;
    add(best_rule(shop_, plan_, decimals.integers));
    std::optional<Column> others;
    if (decimals.misses != 0) {
      const std::span<Span> missed = shop_.scratch.take<Span>(decimals.misses);
      const std::span<int64_t> gaps = shop_.lasting.take<int64_t>(decimals.misses);
      Marks marks(shop_, decimals.missed);
      const std::span<const uint32_t> places = marks.list(marks.of(1), 0);
      for (size_t k = 0; k < places.size(); ++k) {
        missed[k] = values.spans[places[k]];
        gaps[k] = k == 0 ? places[0] : places[k] - places[k - 1] - 1;
      }
      add(best_rule(shop_, plan_, gaps));
      others = find(values.with(missed), {true, false, false});
    }
    Column column = column_of(Form::decimals, n, std::move(others));
    column.style = decimals.style;
    return column;
  }

  // Whether most values have digits in their last 16 bytes or their first.
  static bool has_digits(Values values) {
    constexpr size_t kLooks = 8;
    size_t with_digits = 0;
    for (size_t k = 0; k < kLooks; ++k) {
      const Bytes value = values.spread(k, kLooks);
      const size_t reach = std::min(value.size(), kernels::kDigits);
      with_digits +=
          std::ranges::any_of(value.last(reach), is_digit) || std::ranges::any_of(value.first(reach), is_digit);
    }
    return 2 * with_digits >= kLooks;
  }

  // As patterns or as a nested table, if a trial on a part says that either beats text.
  std::optional<Column> taken_apart(Values values, Freedom freedom) {
    if (in_trial() || values.size() < kFewestForTrial) return as_patterns(values, values.size() / 4);
    const size_t count = sample_size(shop_, values.size(), kFewestForTrial / 2, 1024);
    const Values part = values.with(values.spans.subspan((values.size() - count) / 2, count));
    const auto trial = [&](auto attempt) { return price_of(attempt, static_cast<Cost>(values.size() / count)); };
    const Cost patterns = trial([&] { return as_patterns(part, count / 2).has_value(); });
    const Cost text = trial([&] { return as_text(part).count != 0; });
    const Cost simple = std::min(patterns, text);
    if (freedom.nesting && trial([&] { return as_nested_table(part).has_value(); }) < simple) {
      if (std::optional<Column> table = as_nested_table(values)) return table;
    }
    return patterns < text ? as_patterns(values, values.size() / 2) : std::nullopt;
  }

  [[nodiscard]] bool in_trial() const { return trial_share_ != 1; }

  // The bits of what `attempt` adds to the plan, which is then taken out again.
  template <class Attempt>
  Cost price_of(Attempt attempt, Cost share) {
    const Arena::Scope lasting(shop_.lasting);
    const Arena::Scope scratch(shop_.scratch);
    ColumnSearch before(shop_);
    std::swap(plan_, before.plan_);
    const Cost bits_before = std::exchange(bits_, 0);
    trial_share_ = share;
    const Cost bits = attempt() ? bits_ : INT64_MAX;
    trial_share_ = 1;
    bits_ = bits_before;
    std::swap(plan_, before.plan_);
    return bits;
  }

  std::optional<Column> as_patterns(Values values, size_t most_patterns) {
    const size_t n = values.size();
    const Gathered blanked = gather(values, shop_.scratch, false, true);
    const std::span<uint32_t> choices = shop_.lasting.take<uint32_t>(n);
    const std::optional<Values> words = number_words(shop_, blanked.values, choices);
    if (!words || words->size() > most_patterns) return std::nullopt;
    const auto patterns = shop_.scratch.take<kernels::Pattern>(words->size());
    for (size_t k = 0; k < patterns.size(); ++k) patterns[k] = pattern_to_parse(words->text, words->spans[k]);
    const std::span<int64_t> integers = shop_.lasting.take<int64_t>(n);
    shop_.loops->parse_patterns(values.text, values.spans.data(), n, patterns.data(), choices.data(), integers.data());
    add(best_rule(shop_, plan_, choices, words->size(), Order::first_use));
    add(best_rule(shop_, plan_, integers));
    Column column = column_of(Form::patterns, n, as_text(*words));
    column.made_bytes = blanked.text.size();
    bits_ += shop_.tuning.value_time * static_cast<Cost>(n);
    return column;
  }

  std::optional<Column> as_nested_table(Values values) {
    const Gathered rows = gather(values, shop_.lasting, true, false);
    const std::optional<Split> split = split_further(shop_, rows.text, rows.values.spans);
    std::optional<Column> table = split ? as_table(rows.text.data(), *split, false) : std::nullopt;
    if (table) table->made_bytes = rows.text.size();
    return table;
  }

  Column as_text(Values values) {
    const size_t n = values.size();
    const auto [text, placed] = gather(values, shop_.lasting, false, false);
    Column column = column_of(Form::marked_text, n);
    column.text = text;
    if (!mark_ends(text, placed.spans, column)) {
      column.form = Form::sized_text;
      const std::span<int64_t> sizes = shop_.lasting.take<int64_t>(n);
      for (size_t i = 0; i < n; ++i) sizes[i] = static_cast<int64_t>(size_of(placed.spans[i]));
      add(best_rule(shop_, plan_, sizes));
    }
    if (in_trial())
      bits_ += price_text(text) + shop_.tuning.value_time * static_cast<Cost>(text.size()) / kBytesForAValue;
    return column;
  }

  // Values that end with the same byte need no sizes, if that byte or a line end can mark their ends alone.
  bool mark_ends(MutableBytes text, std::span<const Span> values, Column& column) {
    if (text.empty() || text.size() > values.size() * kLongestMarked) return false;
    column.last = column.mark = text.back();
    const auto ends_alike = [&](Span value) { return value.end != value.begin && text[value.end - 1] == column.last; };
    if (!std::all_of(values.begin(), values.end(), ends_alike)) return false;
    Marks marks(shop_, text);
    if (marks.count(marks.of(column.last)) == values.size()) return true;
    column.mark = '\n';
    if (marks.count(marks.of(column.mark)) != 0) return false;
    for (const Span value : values) text[value.end - 1] = column.mark;
    return true;
  }

  Workshop& shop_;
  Plan plan_;
  Cost bits_ = 0;         // of the arrays so far, and in a trial of the texts too
  Cost trial_share_ = 1;  // a trial is on one in this many of the values, which is at least 2
};

}  // namespace

std::optional<Plan> plan_table(Workshop& shop, const uint8_t* text, const Split& split) {
  return ColumnSearch(shop).plan(text, split);
}

}  // namespace hfb::rows
