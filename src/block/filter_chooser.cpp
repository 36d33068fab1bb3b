#include "block/filter_chooser.hpp"
#include "block/tune.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>

namespace hfb::block {
namespace {

using code::Cost;
using code::kBit;
using kernels::Transform;

// The kind of data is checked this often, on this many runs.
constexpr size_t kChunk = 32 << 10;
constexpr size_t kGlanceRuns = 16;

constexpr int kRoughBit = 256;

int sum_of(const Roughness& roughness) { return std::accumulate(roughness.begin(), roughness.end(), 0); }

// Mostly the change in the pattern across the columns: a change in all of them alike seldom calls for another filter.
int distance(const Roughness& a, const Roughness& b) {
  const int level = (sum_of(a) - sum_of(b)) / static_cast<int>(kColumns);
  int most = std::abs(level) / 2;
  for (size_t column = 0; column < kColumns; ++column) most = std::max(most, std::abs(a[column] - b[column] - level));
  return most;
}

// log2 of the shortest period of the pattern.
uint8_t period_of(const Roughness& roughness) {
  for (uint8_t log_width = 3; log_width != 0; --log_width) {
    const size_t half = size_t{1} << (log_width - 1);
    for (size_t column = 0; column < half; ++column) {
      int difference = 0;
      for (size_t i = column; i < kColumns; i += 2 * half) difference += roughness[i] - roughness[i + half];
      if (std::abs(difference) > kRoughBit * TUNE(PERIOD, 8) / 8 * static_cast<int>(kColumns / (2 * half)))
        return log_width;
    }
  }
  return 0;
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

// The cheapest of the choices offered. Each pays for its tables, and a little for its time.
class Contest {
 public:
  Contest(size_t sampled, size_t length) : sampled_(static_cast<Cost>(sampled)), length_(static_cast<Cost>(length)) {}

  void offer(Choice choice, Cost entropy) {
    constexpr Cost kTableBits = 8 * 56;
    const Cost steps = choice.filter.log_width + static_cast<Cost>(choice.filter.transform);
    const Cost cost = entropy + steps * sampled_ * kBit / TUNE(STEP, 64) +
                      static_cast<Cost>(choice.filter.width()) * kTableBits * kBit * sampled_ / length_;
    if (cost < least_) least_ = cost, winner_ = choice;
  }

  [[nodiscard]] Choice winner() const { return winner_; }

 private:
  Cost sampled_;
  Cost length_;
  Cost least_ = std::numeric_limits<Cost>::max();
  Choice winner_;
};

}  // namespace

Stretch FilterChooser::next(size_t start, size_t limit) {
  if (settings_.filter == FilterChoice::none) return {limit, {}};
  Stretch stretch = read_ahead_ ? *read_ahead_ : next_alike(start, limit);
  read_ahead_.reset();
  while (stretch.end < limit) {
    const Stretch following = next_alike(stretch.end, limit);
    if (following.choice != stretch.choice) {
      read_ahead_ = following;
      break;
    }
    stretch.end = following.end;
  }
  return stretch;
}

// Takes chunks while they look alike, and weighs the filters again only if they look unlike the last ones weighed.
Stretch FilterChooser::next_alike(size_t start, size_t limit) {
  const bool best = settings_.effort == Effort::best;
  Roughness sum{};
  Roughness mean{};
  size_t end = start;
  for (int chunks = 1; end < limit && !(best && chunks > 2); ++chunks) {
    const size_t chunk_end = limit - end < kChunk + kChunk / 2 ? limit : end + kChunk;
    const Roughness chunk = FilterSample(block_, end, chunk_end, kGlanceRuns).roughness(kColumns);
    if (chunks > 1 && distance(chunk, mean) > kRoughBit * TUNE(CUT, 12) / 8) break;
    for (size_t column = 0; column < kColumns; ++column) mean[column] = (sum[column] += chunk[column]) / chunks;
    end = chunk_end;
  }
  if (best) return {end, try_everything(FilterSample(block_, start, end, 256))};
  if (!last_ || distance(mean, last_->roughness) > kRoughBit * TUNE(AGAIN, 4) / 8) {
    const size_t most = settings_.effort == Effort::fast ? 32 : TUNE(RUNS, 64);
    last_ = {mean, choose(FilterSample(block_, start, end, std::clamp<size_t>((end - start) / 2048, 16, most)))};
  }
  return {end, last_->choice};
}

bool FilterChooser::allows(Filter filter) const {
  const bool width_fits = settings_.width == 0 || settings_.width == filter.width();
  const bool wide_or_asked = filter.width() > 1 || settings_.width == 1;
  switch (settings_.filter) {
    case FilterChoice::planes:
      return filter.transform == Transform::none && width_fits && wide_or_asked;
    case FilterChoice::floats:
      return filter.transform == Transform::rotate && width_fits && wide_or_asked;
    case FilterChoice::delta:
      return filter.transform == Transform::delta && width_fits;
    default:
      return filter.is_identity() || (width_fits && (filter.transform != Transform::rotate || filter.width() > 1));
  }
}

// One count by columns prices plain planes at every width. It and the roughness then point to one width and phase
// for the float filter and one for differences, so that only those two need counting.
Choice FilterChooser::choose(const FilterSample& sample) const {
  std::array<code::Counts, kColumns> planes = sample.column_counts();
  const Roughness roughness = sample.roughness(kColumns);
  std::array<Cost, kColumns> surprise{};
  std::array<Cost, kernels::kWidths> plain{};
  for (size_t log_width = kernels::kWidths; log_width-- != 0;) {
    const size_t width = size_t{1} << log_width;
    for (size_t k = 0; k < width; ++k) {
      if (width < kColumns) code::add_to(planes[k], planes[k + width]);
      const Cost entropy = code::source_entropy(planes[k]);
      plain[log_width] += entropy;
      if (width == kColumns)
        surprise[k] = entropy + roughness[k] * kBit / kRoughBit * static_cast<Cost>(sample.size() / kColumns);
    }
  }

  Contest widths(sample.size(), sample.length());
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    widths.offer({{Transform::none, log_width}}, plain[log_width]);
  }
  const uint8_t natural = std::max(widths.winner().filter.log_width, period_of(roughness));

  Contest contest(sample.size(), sample.length());
  std::optional<Filter> floats;
  std::optional<Filter> delta;
  int smoothest = 0;
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    const Filter planes_filter{Transform::none, log_width};
    if (allows(planes_filter))
      contest.offer({planes_filter, phase_of(surprise, planes_filter.width())}, plain[log_width]);
    const Filter float_filter{Transform::rotate, log_width};
    const bool could_be_floats = natural != 0 || settings_.filter == FilterChoice::floats;
    if (allows(float_filter) && could_be_floats && (!floats || log_width <= natural)) floats = float_filter;
    const Filter delta_filter{Transform::delta, log_width};
    if (allows(delta_filter)) {
      // A wider difference has to be clearly smoother.
      const int rough =
          sum_of(sample.thinned().roughness(delta_filter.width())) + log_width * kRoughBit * TUNE(WIDER, 8) / 8;
      if (!delta || rough < smoothest) delta = delta_filter, smoothest = rough;
    }
  }
  for (const std::optional<Filter>& filter : {floats, delta}) {
    if (!filter) continue;
    const Choice choice{*filter, phase_of(surprise, filter->width())};
    contest.offer(choice, sample.cost(choice));
  }
  return contest.winner();
}

Choice FilterChooser::try_everything(const FilterSample& sample) const {
  Contest contest(sample.size(), sample.length());
  for (const Transform transform : {Transform::none, Transform::rotate, Transform::delta}) {
    for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
      const Filter filter{transform, log_width};
      if (!allows(filter)) continue;
      for (uint8_t phase = 0; phase < (transform == Transform::none ? 1 : filter.width()); ++phase) {
        contest.offer({filter, phase}, sample.cost({filter, phase}));
      }
    }
  }
  return contest.winner();
}

}  // namespace hfb::block
