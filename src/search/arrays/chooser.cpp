#include "search/arrays/chooser.hpp"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <vector>

namespace hfb::filter {
namespace {

using huffman::Cost;
using huffman::kBit;
using kernels::Transform;

// The kind of data is checked this often, on this many runs.
constexpr size_t kChunk = 32 << 10;
constexpr size_t kGlanceRuns = 16;

// Filters are weighed on at most this many.
constexpr size_t kSampleRuns = 128;

// A chunk this far from those before it starts a new stretch. A whole stretch is measured more exactly, so less
// distance is enough to weigh the filters again.
constexpr int kOtherKind = kRoughBit * 3 / 2;
constexpr int kWorthWeighing = kRoughBit * 3 / 8;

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
      if (std::abs(difference) > kRoughBit * static_cast<int>(kColumns / (2 * half))) return log_width;
    }
  }
  return 0;
}

// No pattern across the columns, and neighbours no more alike than bytes further apart. On a short stretch this
// saves counting, which would take as long as the coding.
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

// The cheapest of the choices offered. Each pays for its tables, and a little for its time and for the luck that
// more planes give it on a small sample.
class Contest {
 public:
  explicit Contest(const Sample& sample)
      : sampled_(static_cast<Cost>(sample.size())),
        per_table_(kBit * kTableBits * sampled_ / static_cast<Cost>(sample.length())) {}

  void offer(Choice choice, Cost entropy) {
    const auto width = static_cast<Cost>(choice.filter.width());
    // Constant planes need no table, so an element of few bits has few.
    const Cost tables = std::min(width, 1 + entropy * width / (4 * kBit * sampled_ + 1));
    // Each doubling of the width must gain 0.16%, and taking differences twice that.
    const Cost steps = choice.filter.log_width + (choice.filter.transform == Transform::delta ? 2 : 0);
    const Cost cost = entropy + steps * std::max(entropy / 640, 2 * kLuckBits * kBit) + tables * per_table_ +
                      width * kLuckBits * kBit;
    if (cost < least_) least_ = cost, winner_ = choice;
  }

  [[nodiscard]] Cost cost() const { return least_; }
  [[nodiscard]] Choice winner() const { return winner_; }

 private:
  static constexpr Cost kTableBits = 8 * 48;
  static constexpr Cost kLuckBits = 8;

  Cost sampled_;
  Cost per_table_;
  Cost least_ = std::numeric_limits<Cost>::max();
  Choice winner_;
};

bool are_coded_alike(const Stretch& a, const Stretch& b) {
  return a.plan && b.plan ? *a.plan == *b.plan : !a.plan && !b.plan && a.choice == b.choice;
}

}  // namespace

Chooser::Chooser(Bytes block, const Options& options, Planner* planner, Trial trial)
    : block_(block), options_(options), planner_(planner), trial_(std::move(trial)) {
  // No plain filter has such a width. It is the size of a record, and only a hint to the planner.
  if (!std::has_single_bit(options_.width) || options_.width > kernels::kMaxWidth) options_.width = 0;
}

Stretch Chooser::next(size_t start, size_t limit) {
  if (options_.filter == FilterChoice::none) return {limit, {}};
  Stretch stretch = read_ahead_ ? *read_ahead_ : next_alike(start, limit);
  read_ahead_.reset();
  while (stretch.end < limit) {
    const Stretch following = next_alike(stretch.end, limit);
    if (!are_coded_alike(following, stretch)) {
      read_ahead_ = following;
      break;
    }
    stretch.end = following.end;
  }
  return stretch;
}

// Takes chunks while they look alike, up to `most` bytes and a little more.
Chooser::Glance Chooser::glance(size_t start, size_t limit, size_t most) const {
  Roughness sum{};
  Roughness mean{};
  size_t end = start;
  for (int chunks = 1; end < limit && end - start < most; ++chunks) {
    const size_t chunk_end = limit - end < kChunk + kChunk / 2 ? limit : end + kChunk;
    const Roughness chunk = Sample(block_, end, chunk_end, kGlanceRuns).roughness(kColumns);
    if (chunks > 1 && distance(chunk, mean) > kOtherKind) break;
    for (size_t column = 0; column < kColumns; ++column) mean[column] = (sum[column] += chunk[column]) / chunks;
    end = chunk_end;
  }
  return {end, mean};
}

// The last choice stands until a glance shows a change, or the stretch is much longer than the one that it was made
// for. Planning takes longer than weighing the filters, so it waits for a greater change.
Stretch Chooser::next_alike(size_t start, size_t limit) {
  if (options_.search == Search::thorough) return choose_thoroughly(start, limit);
  const auto [end, roughness] = glance(start, limit, kMaxSegment);
  const Extent extent{block_, start, end};
  const bool is_planned = end - start <= planned_.trusted_for && distance(roughness, planned_.roughness) <= kOtherKind;
  const PricedPlan& plan = planned_.result;
  if (plan.plan && is_planned && planner_->still_suits(extent)) return {end, last_.choice, plan.cost, plan.plan};

  const Choice before = last_.choice;
  // Tensors of other scales and shapes follow each other, but floats stay floats.
  const int tolerated = before.filter.transform == Transform::rotate ? 2 * kWorthWeighing : kWorthWeighing;
  if (plan.plan || end - start > last_.trusted_for || distance(roughness, last_roughness_) > tolerated) {
    const size_t most = options_.search == Search::quick ? 32 : kSampleRuns;
    const size_t runs = (end - start) * kSampleRuns / kMaxSegment;
    const Sample sample(block_, start, end, std::clamp(runs, kGlanceRuns, most));
    // Compressed and encrypted data is common, and quick to store, so it must not wait for the weighing.
    const bool is_noise = allows(Filter{}) && period_of(roughness) == 0 && kernels::looks_like_noise(extent.bytes()) &&
                          looks_unstructured(sample.thinned(kGlanceRuns), roughness);
    last_ = is_noise ? Verdict{{}, 8 * kBit, 0} : choose(sample);
    last_roughness_ = roughness;
  }
  if (planner_ != nullptr && (plan.plan || !is_planned || last_.choice.filter.width() != before.filter.width())) {
    planned_ = {planner_->plan(extent, last_.choice, last_.cost), roughness, 3 * (end - start)};
  }
  return {end, last_.choice, plan.plan ? plan.cost : last_.cost, plan.plan};
}

// A plan that wins clearly spares the trials. A dictionary is never tried, since one segment would bear all its cost.
Stretch Chooser::choose_thoroughly(size_t start, size_t limit) {
  // Plain filters have few parameters, and gain from being chosen more often.
  const auto filtered = [&] { return try_everything(start, glance(start, limit, kMaxSegment / 2).end); };
  if (planner_ == nullptr || start < unplanned_until_) return filtered();
  const size_t end = glance(start, limit, kMaxSegment).end;
  const Verdict plain = choose(Sample(block_, start, end, kSampleRuns));
  const PricedPlan planned = planner_->plan({block_, start, end}, plain.choice, plain.cost);
  if (planned.plan) {
    Stretch stretch{end, plain.choice, planned.cost, planned.plan};
    if (planned.cost + planned.cost / 8 < planned.plain_cost || planned.plan->has_dictionary()) return stretch;
    // The trials have quicker tables than plain filters get in the end, which is worth about 1%.
    const size_t size = trial_(start, stretch);
    stretch.cost = static_cast<Cost>(size) * 8 * kBit / static_cast<Cost>(end - start);
    if (stretch.cost + stretch.cost / 64 < try_everything(start, end).cost) return stretch;
  }
  unplanned_until_ = end;
  return filtered();
}

bool Chooser::allows(Filter filter) const {
  const bool width_fits = options_.width == 0 || options_.width == filter.width();
  const bool wide_or_asked = filter.width() > 1 || options_.width == 1;
  switch (options_.filter) {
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
Chooser::Verdict Chooser::choose(const Sample& sample) const {
  const Roughness roughness = sample.thinned(32).roughness(kColumns);
  if (sample.length() < kChunk && allows(Filter{}) && looks_unstructured(sample, roughness)) return {{}, 8 * kBit, 0};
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

  Contest widths(sample);
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    widths.offer({{Transform::none, log_width}}, plain[log_width]);
  }
  const uint8_t natural = std::max(widths.winner().filter.log_width, period_of(roughness));

  Contest contest(sample);
  if (allows(Filter{})) contest.offer({}, sample.sparse_cost(planes[0], size_t{1} << natural));
  std::optional<Filter> floats;
  std::optional<Filter> delta;
  int smoothest = 0;
  for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
    const Filter planes_filter{Transform::none, log_width};
    if (allows(planes_filter))
      contest.offer({planes_filter, phase_of(surprise, planes_filter.width())}, plain[log_width]);
    const Filter float_filter{Transform::rotate, log_width};
    const bool could_be_floats = natural != 0 || options_.filter == FilterChoice::floats;
    if (allows(float_filter) && could_be_floats && (!floats || log_width <= natural)) floats = float_filter;
    const Filter delta_filter{Transform::delta, log_width};
    if (allows(delta_filter)) {
      // A wider difference has to be clearly smoother.
      const int rough = sum_of(sample.thinned(kGlanceRuns).roughness(delta_filter.width())) + log_width * kRoughBit;
      if (!delta || rough < smoothest) delta = delta_filter, smoothest = rough;
    }
  }
  const auto weigh = [&](Filter filter) {
    const Choice choice{filter, phase_of(surprise, filter.width())};
    contest.offer(choice, sample.cost(choice));
  };
  if (floats) weigh(*floats);
  const Cost without_delta = contest.cost();
  // Where floats have won, a quarter of the sample mostly shows that differences are far behind.
  const auto is_far_behind = [&](Filter filter) {
    const Sample few = sample.thinned(kSampleRuns / 4);
    if (contest.winner().filter.transform != Transform::rotate || few.size() == sample.size()) return false;
    const Cost cost = few.cost({filter, phase_of(surprise, filter.width())}) * static_cast<Cost>(sample.size());
    return cost / static_cast<Cost>(few.size()) > without_delta + without_delta / 50;
  };
  if (delta && !is_far_behind(*delta)) weigh(*delta);
  // A short stretch gives a small sample. And where two arrays of different scale meet, differences can win narrowly
  // although they suit neither.
  const bool narrow_delta = contest.cost() < without_delta && without_delta - contest.cost() < contest.cost() / 20;
  const Cost cost = std::min(8 * kBit, contest.cost() / std::max<Cost>(static_cast<Cost>(sample.size()), 1));
  return {contest.winner(), cost, narrow_delta ? 0 : 2 * sample.length()};
}

// A sample finds the best phase of every filter, and the best few filters. Entropy misses what sparse planes gain
// from clusters, so those few, the usual choice and no filter at all are then really coded.
Stretch Chooser::try_everything(size_t start, size_t end) const {
  const Sample sample(block_, start, end, 2 * kSampleRuns);
  std::vector<Contest> filters;
  for (const Transform transform : {Transform::none, Transform::rotate, Transform::delta}) {
    for (uint8_t log_width = 0; log_width < kernels::kWidths; ++log_width) {
      const Filter filter{transform, log_width};
      if (!allows(filter)) continue;
      Contest& phases = filters.emplace_back(sample);
      for (size_t phase = 0; phase < (transform == Transform::none ? 1 : filter.width()); ++phase) {
        const Choice choice{filter, static_cast<uint8_t>(phase)};
        phases.offer(choice, sample.cost(choice));
      }
    }
  }
  std::stable_sort(filters.begin(), filters.end(),
                   [](const Contest& a, const Contest& b) { return a.cost() < b.cost(); });

  std::vector<Choice> finalists{choose(sample).choice};
  if (allows(Filter{})) finalists.emplace_back();
  for (size_t i = 0; i < std::min<size_t>(filters.size(), 3); ++i) finalists.push_back(filters[i].winner());
  Choice winner;
  size_t least = std::numeric_limits<size_t>::max();
  for (auto choice = finalists.begin(); choice != finalists.end(); ++choice) {
    if (std::find(finalists.begin(), choice, *choice) != choice) continue;
    const size_t size = trial_(start, {end, *choice});
    if (size < least) least = size, winner = *choice;
  }
  return {end, winner, static_cast<Cost>(least) * 8 * kBit / static_cast<Cost>(end - start)};
}

}  // namespace hfb::filter
