#include "search/arrays/filter_search.hpp"

#include <limits>
#include <optional>

namespace hfb::filter {
namespace {

using huffman::Cost;
using huffman::kBit;
using kernels::Transform;

// A sample has at least this many runs, and one more for each kRunSpacing bytes as far as the level allows.
constexpr size_t kFewestRuns = 16;
constexpr size_t kRunSpacing = 2 << 10;

// On a shorter stretch, weighing the filters takes as long as the coding, so it waits for a sign of elements.
constexpr size_t kAlwaysWeighed = 32 << 10;

// Where floats have won, this many runs mostly show that differences are behind by one part in kFarBehind.
constexpr size_t kQuickRuns = 32;
constexpr Cost kFarBehind = 50;

// Where two arrays of different scale meet, differences can win although they suit neither. So a win by less than one
// part in this many is not handed on to later stretches.
constexpr Cost kNarrowWin = 20;

// log2 of the shortest period of the pattern. Columns that differ by less than a bit count as alike.
uint8_t period_of(const Roughness& roughness) {
  for (uint8_t log_width = kernels::kWidths - 1; log_width != 0; --log_width) {
    const size_t half = size_t{1} << (log_width - 1);
    for (size_t column = 0; column < half; ++column) {
      int difference = 0;
      for (size_t i = column; i < kColumns; i += 2 * half) difference += roughness[i] - roughness[i + half];
      if (std::abs(difference) > kRoughBit * static_cast<int>(kColumns / (2 * half))) return log_width;
    }
  }
  return 0;
}

// No pattern across the columns, and neighbours less than half a bit more alike than bytes further apart.
bool looks_unstructured(const Sample& sample, const Roughness& roughness) {
  return period_of(roughness) == 0 && sum_of(sample.roughness(1)) > sum_of(roughness) - kRoughBit * int{kColumns} / 2;
}

// Numbers are little-endian, so an element starts where a byte is much less predictable than the one before.
uint8_t phase_of(const std::array<Cost, kColumns>& surprise, size_t width) {
  std::array<Cost, kColumns> rise{};
  for (size_t column = 0; column < kColumns; ++column) {
    rise[column % width] += surprise[column] - surprise[(column + kColumns - 1) % kColumns];
  }
  return static_cast<uint8_t>(std::max_element(rise.begin(), rise.begin() + static_cast<ptrdiff_t>(width)) -
                              rise.begin());
}

// No plain filter has any other width. That is the size of a record, which only the planner can use.
size_t asked_width(const Options& options) {
  return std::has_single_bit(options.width) && options.width <= kernels::kMaxWidth ? options.width : 0;
}

// With the filter left to the search, a width is only a hint, which rules nothing out.
bool allows(const Options& options, Filter filter) {
  const size_t asked = asked_width(options);
  const bool width_fits = asked == 0 || asked == filter.width();
  const bool wide_or_asked = filter.width() > 1 || asked == 1;
  switch (options.filter) {
    case FilterChoice::planes:
      return filter.transform == Transform::none && width_fits && wide_or_asked;
    case FilterChoice::floats:
      return filter.transform == Transform::rotate && width_fits && wide_or_asked;
    case FilterChoice::delta:
      return filter.transform == Transform::delta && width_fits;
    default:
      return filter.transform != Transform::rotate || filter.width() > 1;
  }
}

// The cheapest of the choices offered, each priced with its tables and its time.
class Cheapest {
 public:
  Cheapest(const Sample& sample, search::Rate rate)
      : rate_(rate),
        sampled_(static_cast<Cost>(sample.size())),
        per_table_(kTable * sampled_ / static_cast<Cost>(sample.length())) {}

  void offer(Choice choice, Cost entropy) {
    const auto width = static_cast<Cost>(choice.filter.width());
    const search::Ticks time = time_of(choice.filter);
    const Cost tables = std::min(width, 1 + entropy * width / (kBitsInTable * sampled_ + 1));
    const Cost timed = std::max(rate_.price(entropy, time), entropy + 2 * time * kLuck);
    const Cost price = timed + tables * per_table_ + width * kLuck;
    if (price < least_) least_ = price, winner_ = choice;
  }

  [[nodiscard]] Cost price() const { return least_; }
  [[nodiscard]] Choice winner() const { return winner_; }

 private:
  static constexpr Cost kTable = 48 * search::kStored;
  // Constant planes need no table, so an element has about one for this many of its bits.
  static constexpr Cost kBitsInTable = 4 * kBit;
  // What each further plane or transform gains on a small sample by chance.
  static constexpr Cost kLuck = 8 * kBit;

  search::Rate rate_;
  Cost sampled_;
  Cost per_table_;
  Cost least_ = std::numeric_limits<Cost>::max();
  Choice winner_;
};

// One count by columns prices plain planes at every width. It and the roughness then point to one width and phase
// for the float filter and one for differences, so that only those two need counting.
PricedFilter weigh(const Sample& sample, const Roughness& roughness, const Options& options, search::Rate rate) {
  std::array<huffman::Counts, kColumns> planes = sample.column_counts();
  std::array<Cost, kColumns> surprise{};
  std::array<Cost, kernels::kWidths> plain{};
  for (size_t log_width = kernels::kWidths; log_width-- != 0;) {
    const size_t width = size_t{1} << log_width;
    for (size_t k = 0; k < width; ++k) {
      if (width < kColumns) huffman::add_to(planes[k], planes[k + width]);
      const Cost entropy = huffman::source_entropy(planes[k]);
      plain[log_width] += plane_cost(entropy, sample.size() / width);
      if (width == kColumns)
        surprise[k] = entropy + roughness[k] * kBit / kRoughBit * static_cast<Cost>(sample.size() / kColumns);
    }
  }
  const auto in_phase = [&](Filter filter) { return Choice{filter, phase_of(surprise, filter.width())}; };

  Cheapest widths(sample, rate);
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    widths.offer({{Transform::none, log_width}}, plain[log_width]);
  }
  const uint8_t natural = std::max(widths.winner().filter.log_width, period_of(roughness));

  Cheapest best(sample, rate);
  const auto sampled = std::max<Cost>(static_cast<Cost>(sample.size()), 1);
  Cost sparse = search::kStored * sampled;
  if (allows(options, {})) best.offer({}, sparse = sample.sparse_cost(planes[0], size_t{1} << natural));
  std::optional<Filter> floats;
  std::optional<Filter> delta;
  int smoothest = 0;
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    if (const Filter filter{Transform::none, log_width}; allows(options, filter)) {
      best.offer(in_phase(filter), plain[log_width]);
    }
    if (const Filter filter{Transform::rotate, log_width}; allows(options, filter)) {
      const bool could_be_floats = natural != 0 || options.filter == FilterChoice::floats;
      if (could_be_floats && (!floats || log_width <= natural)) floats = filter;
    }
    if (const Filter filter{Transform::delta, log_width}; allows(options, filter)) {
      // A wider difference has to be clearly smoother.
      const int rough = sum_of(sample.thinned(kFewestRuns).roughness(filter.width())) + log_width * kRoughBit;
      if (!delta || rough < smoothest) delta = filter, smoothest = rough;
    }
  }
  if (floats) best.offer(in_phase(*floats), sample.cost(in_phase(*floats)));
  // A hint adds its width to those that the sample points to.
  const auto offer_hinted = [&](Transform transform, const std::optional<Filter>& found) {
    const Filter filter{transform, static_cast<uint8_t>(log_of(asked_width(options)))};
    if (asked_width(options) != 0 && filter != found && allows(options, filter)) {
      best.offer(in_phase(filter), sample.cost(in_phase(filter)));
    }
  };
  offer_hinted(Transform::rotate, floats);
  const Cost without_delta = best.price();
  const auto is_far_behind = [&](Choice choice) {
    const Sample few = sample.thinned(kQuickRuns);
    if (best.winner().filter.transform != Transform::rotate || few.size() == sample.size()) return false;
    const Cost cost = few.cost(choice) * static_cast<Cost>(sample.size()) / static_cast<Cost>(few.size());
    return cost > without_delta + without_delta / kFarBehind;
  };
  if (delta && !is_far_behind(in_phase(*delta))) best.offer(in_phase(*delta), sample.cost(in_phase(*delta)));
  offer_hinted(Transform::delta, delta);
  const Cost lead = without_delta - best.price();
  return {best.winner(), std::min(search::kStored, best.price() / sampled),
          lead == 0 || lead >= best.price() / kNarrowWin, sparse / sampled};
}

}  // namespace

search::Ticks time_of(Filter filter) {
  return filter.log_width * search::kWidthTime + (filter.transform == Transform::delta ? search::kDeltaTime : 0);
}

PricedFilter find_filter(const Extent& extent, const Roughness& glance, const Options& options, search::Rate rate,
                         size_t most_runs) {
  const Bytes bytes = extent.bytes();
  const size_t spacing = std::min(kRunSpacing, kMaxSegment / most_runs);
  const Sample sample(extent.block, extent.start, extent.end,
                      std::clamp(bytes.size() / spacing, kFewestRuns, most_runs));
  // Compressed and encrypted data is common, and quick to store, so it must not wait for the weighing.
  if (allows(options, {}) && period_of(glance) == 0 && kernels::looks_like_noise(bytes) &&
      looks_unstructured(sample.thinned(kFewestRuns), glance)) {
    return {};
  }
  const Roughness roughness = sample.thinned(kQuickRuns).roughness(kColumns);
  if (bytes.size() < kAlwaysWeighed && asked_width(options) <= 1 && allows(options, {}) &&
      looks_unstructured(sample, roughness)) {
    const size_t step = std::bit_ceil(bytes.size() / (kFewestRuns * Sample::kRun));
    const huffman::Measures measures = huffman::measures_of(kernels::count_sample(bytes, step, 0));
    return {{}, plane_cost(measures.entropy, measures.total) / measures.total};
  }
  return weigh(sample, roughness, options, rate);
}

}  // namespace hfb::filter
