#include "search/arrays/planner.hpp"

#include <algorithm>
#include <bitset>

#include "search/arrays/float_search.hpp"
#include "search/arrays/period.hpp"

namespace hfb::filter {

using huffman::Cost;
using kernels::Transform;

namespace {

// A plan has to beat the plain filter by one part in this many, which is more than chance gives it in the samples.
constexpr Cost kChance = 64;
// A plan is made anew once a segment has come out one part in this many larger than it promised.
constexpr Cost kBrokenPromise = 10;
// A stretch of less than one part in this many of the block, or of two windows, is not worth a search of its own.
constexpr size_t kSliver = 16;
// Where each byte takes more than this, the data is mostly noise, and a search needs clearer signs.
constexpr Cost kNoisy = 5 * huffman::kBit;
// Other data has a period if that makes its bytes more alike by one part in this many.
constexpr int kPeriodDivisor = 12;
// Fewer records do not pay for the planes of their fields.
constexpr size_t kFewestRecords = 64;
// The records on which fields are looked for. Each takes about as long as coding a KiB.
constexpr size_t kLayoutSamples = 48;

// Decimals and multiples take no time of their own, since they leave fewer planes to code.
search::Ticks time_of(const Step& step) {
  if (step.type == StepType::dictionary) return search::kDetourTime;
  return step.type == StepType::difference || step.type == StepType::reference ? step.order * search::kPassTime : 0;
}

Layout layout_of(const Choice& plain) {
  return {{{static_cast<uint8_t>(plain.filter.width())}}, plain.filter.width(), plain.phase};
}

// Bytes can be alike at a multiple of the true period by chance, as those of a steady counter are, or at half of it, as
// in stereo. The differences of whole elements tell.
size_t count_channels(const Column& elements, size_t found) {
  size_t best = 0;
  int least = std::numeric_limits<int>::max();
  for (size_t channels = 1; channels <= 2 * found && channels * elements.stride <= kMaxRecord; ++channels) {
    if (found % channels != 0 && channels != 2 * found) continue;
    // More channels have to save a quarter of a bit.
    const int bits = unevenness(elements, channels);
    if (bits + kUnevenBit / 4 < least) least = bits, best = channels;
  }
  return best;
}

// Timestamps and lists of ids mostly rise, and have no rows.
bool is_sorted(const Column& column) {
  constexpr size_t kPlaces = 64;
  size_t rises = 0;
  size_t falls = 0;
  column.read([&](auto element) {
    for_each_spread(kPlaces, column.count - 1, [&](size_t, size_t i) {
      rises += element(i + 1) > element(i) ? 1 : 0;
      falls += element(i + 1) < element(i) ? 1 : 0;
    });
  });
  constexpr size_t kRisesForFall = 16;
  return kRisesForFall * falls < rises;
}

// Whether the fields' differences are all within two bits of each other in size.
bool are_even(const Extent& extent, const Layout& layout) {
  int least = std::numeric_limits<int>::max();
  int greatest = 0;
  for (size_t f = 0; f < layout.fields.size(); ++f) {
    const int bits = unevenness(extent.column(layout, f), 1);
    least = std::min(least, bits), greatest = std::max(greatest, bits);
  }
  return greatest - least <= 2 * kUnevenBit;
}

// Whether the column's values also turn up a byte or three out of step, as the words of a text do. Then they are no
// elements, and matches make more of them than a dictionary would, in a fraction of the time.
bool recurs_out_of_step(const Column& column) {
  constexpr size_t kPlaces = 768;
  constexpr int kHashBits = 17;
  if (column.count < 2 * kPlaces) return false;
  const uint64_t mask = ~uint64_t{0} >> (64 - 8 * column.field.size);
  std::bitset<size_t{1} << kHashBits> seen;
  std::array<size_t, 2> hits{};
  for (const size_t pass : {0, 1}) {
    for_each_spread(kPlaces, column.count - 16, [&](size_t k, size_t i) {
      const uint64_t value =
          load_le<uint64_t>(column.first + (i + pass) * column.stride + pass * (1 + k % 2 * 2)) & mask;
      // A run of one byte is the same at any step.
      if (value >> 8 == (value & mask >> 8)) return;
      auto bit = seen[hash_of(value, kHashBits)];
      hits[pass] += bit ? 1 : 0;
      if (pass == 0) bit = true;
    });
  }
  return 2 * hits[1] > hits[0];
}

// For each field, the earlier one, if any, whose changes are most like its own.
std::vector<std::optional<size_t>> find_references(const Extent& extent, const Layout& layout) {
  constexpr size_t kPlaces = 128;
  constexpr size_t kReach = 16;  // fields
  std::vector<std::array<uint64_t, kPlaces>> changes(layout.fields.size());
  std::vector<std::optional<size_t>> references(layout.fields.size());
  for (size_t f = 0; f < layout.fields.size(); ++f) {
    const Column column = extent.column(layout, f);
    const size_t width = column.field.width();
    column.read([&](auto element) {
      for_each_spread(kPlaces, column.count - 1,
                      [&](size_t k, size_t i) { changes[f][k] = element(i + 1) - element(i); });
    });
    // It has to save a quarter of a bit.
    int least = -int{kPlaces} / 4;
    for (const uint64_t change : changes[f]) least += signed_bits(signed_value(change, width));
    for (size_t other = f - std::min(f, kReach); other < f && least > 0; ++other) {
      if (layout.fields[other].width() != width) continue;
      int bits = 0;
      for (size_t k = 0; k < kPlaces; ++k) bits += signed_bits(signed_value(changes[f][k] - changes[other][k], width));
      if (bits < least) least = bits, references[f] = other;
    }
  }
  return references;
}

}  // namespace

search::Ticks time_of(const Plan& plan) {
  search::Ticks steps = 0;
  for (const Chain& chain : plan.chains) {
    for (const Step& step : chain.steps) steps += time_of(step);
  }
  const auto fields = static_cast<search::Ticks>(plan.chains.size());
  return steps / fields + (fields > 1 ? search::kDetourTime : 0) + search::kWidthTime;
}

void Planner::start_block(const kernels::Kernel& kernel, search::Rate rate, const Effort& effort, size_t width_hint,
                          Dictionary& dictionary) {
  kernel_ = &kernel;
  rate_ = rate;
  effort_ = &effort;
  width_hint_ = width_hint;
  dictionary_ = &dictionary;
  last_ = {};
  last_row_ = {};
  work_ = 0;
  dictionary_lost_ = false;
}

void Planner::use_samples(size_t samples) { chains_.start(*kernel_, {samples, rate_, effort_->dear_bits}); }

void Planner::report(const Plan& plan, Cost cost) {
  if (&plan == last_.plan.get() && !plan.has_dictionary() && cost > last_.cost + last_.cost / kBrokenPromise)
    last_ = {};
}

bool Planner::still_suits(const Extent& extent) const {
  if (!last_.plan) return false;
  // One part in this many, and a bit for each record, is more than chance and drift make it vary. But a narrow win is
  // soon lost.
  constexpr int kDrift = 4;
  int before = 0;
  int change = 0;
  int motion = 0;
  for (size_t f = 0; f < last_unevenness_.size(); ++f) {
    const int rise = unevenness(extent.column(last_.plan->layout, f), last_near_) - last_unevenness_[f];
    before += last_unevenness_[f], change += rise, motion += std::abs(rise);
  }
  const Cost gain =
      (last_.plain_cost - last_.cost) * static_cast<Cost>(last_.plan->layout.size) * kUnevenBit / huffman::kBit;
  return motion <= before / kDrift + kUnevenBit && change <= std::max<Cost>(gain / 2, kUnevenBit / kDrift);
}

PricedPlan Planner::plan(const Extent& extent, const Choice& plain, Cost plain_cost) {
  if (extent.bytes().size() < kShortestSearched) return last_ = {};
  const bool is_sliver = kSliver * extent.bytes().size() < std::min(extent.block.size(), 2 * kMaxSegment);
  if (is_sliver || work_ >= effort_->columns * (2 + extent.start / kMaxSegment)) {
    return still_suits(extent) && last_.cost < plain_cost ? last_ : PricedPlan{};
  }
  Candidate best = search(extent, plain, plain_cost);
  last_ = {};
  if (best.plan.chains.empty()) return last_;

  use_samples(effort_->samples);
  const Column column = extent.column(layout_of(plain), 0);
  Cost rival = chains_.plain_cost(column, plain.filter.transform) / static_cast<Cost>(plain.filter.width());
  // The chooser knows better what one sparse plane makes of whole elements.
  if (plain.filter.is_identity()) rival = std::min(rival, plain_cost);
  if (best.cost + best.cost / kChance >= rival) return last_;
  last_near_ = best.near;
  last_unevenness_.clear();
  for (size_t f = 0; f < best.plan.chains.size(); ++f) {
    last_unevenness_.push_back(unevenness(extent.column(best.plan.layout, f), best.near));
  }
  return last_ = {std::make_shared<const Plan>(std::move(best.plan)), best.cost, rival};
}

// Most data that has no plan, such as weights, leaves after a few cheap looks, and before anything is counted.
Planner::Candidate Planner::search(const Extent& extent, const Choice& plain, Cost plain_cost) {
  const Filter filter = plain.filter;
  // Noisy bytes that the chooser did not want in planes are no array of wide numbers. They may still be records.
  const bool is_bytes = filter.width() == 1 && plain_cost > kNoisy;
  const std::optional<Layout> decimals = is_bytes ? std::nullopt : find_fractions(extent, Radix::ten);

  // Neighbouring weights are often a little alike, but seldom enough to pay for the time.
  const bool like_weights = !decimals && filter.transform != Transform::delta && plain_cost > kNoisy &&
                            (filter.width() == 2 || filter.transform == Transform::rotate);
  const size_t step = decimals || like_weights ? (decimals ? decimals->size : filter.width()) : 1;
  size_t period = find_period(*kernel_, extent.bytes(), step, like_weights ? effort_->signal_divisor : kPeriodDivisor);
  if (period == 0 && filter.transform == Transform::delta) period = std::max(filter.width(), step);
  const bool hint_is_record = width_hint_ != 0 && kernels::kMaxWidth % width_hint_ != 0;
  if (hint_is_record && width_hint_ % std::max(period, step) == 0 &&
      kFewestRecords * width_hint_ <= extent.bytes().size()) {
    period = width_hint_;
  }
  if (period != 0) {
    // Weights that were widened look like binary fractions too, so only a signal is examined for those.
    const bool may_be_binary = !decimals && !is_bytes && (period % 4 == 0 || period <= 2);
    return search_periodic(extent, period, may_be_binary ? find_fractions(extent, Radix::two) : decimals);
  }
  if (decimals) return plan_elements(extent, *decimals, {});
  if (is_bytes) return {};

  const Layout element =
      like_weights ? layout_of(plain)
                   : widest_recurring(extent, LayoutSearch(extent, kernels::kMaxWidth, kLayoutSamples / 2).uniform());
  use_samples(effort_->samples);
  return chains_.is_promising(extent.column(element, 0)) ? plan_elements(extent, element, {}) : Candidate{};
}

// The records are taken as interleaved channels of one kind, which is faster, and then as fields of their own.
Planner::Candidate Planner::search_periodic(const Extent& extent, size_t period, const std::optional<Layout>& floats) {
  ++work_;
  // The bytes within a wide number can be more alike than those of its neighbours.
  const size_t searched = kernels::kMaxWidth % period == 0 ? kernels::kMaxWidth : period;
  std::optional<LayoutSearch> layouts;
  if (!floats) layouts.emplace(extent, searched, kLayoutSamples);
  const Layout element = floats ? *floats : layouts->uniform();
  const size_t channels = count_channels(extent.column(element, 0), std::max<size_t>(period / element.size, 1));
  period = channels * element.size;

  const size_t row = channels == 1 && is_sorted(extent.column(element, 0)) ? 0 : row_of(extent, period);
  Candidate best = plan_elements(extent, element, {channels, row * channels});
  if (!floats && searched == kernels::kMaxWidth) {
    const Layout wide = widest_recurring(extent, element);
    if (Candidate whole = wide != element ? plan_elements(extent, wide, {}) : Candidate{}; whole.cost < best.cost) {
      return whole;
    }
  }
  if (!floats && period != searched && period > 2) layouts.emplace(extent, period, kLayoutSamples);
  const Layout records = floats || period <= 2 ? as_records(element, period) : layouts->mixed();
  if (records.fields.size() == 1) return best;
  if (extent.column(records, 0).count <= ChainSearch::kFewest) return best;
  const bool are_channels = records == as_records(element, period);
  Candidate apart = plan_records(extent, are_channels ? align_channels(extent, records) : records, row, are_channels);
  return apart.cost < best.cost ? apart : best;
}

// The search takes as long as all the rest, so its answer stands unless much more can be seen now.
size_t Planner::row_of(const Extent& extent, size_t period) {
  const size_t size = extent.bytes().size();
  if (period != last_row_.period || size > 2 * last_row_.searched) {
    last_row_ = {find_row(*kernel_, extent.bytes(), period, effort_->longest_row), period, size};
  }
  return last_row_.records;
}

Planner::Candidate Planner::plan_elements(const Extent& extent, const Layout& layout, Distances distances) {
  use_samples(effort_->samples);
  const size_t reach = Extent{extent.block, extent.start, extent.block.size()}.column(layout, 0).count;
  PricedChain priced = plan_column(extent.column(layout, 0), reach, distances);
  return {{layout, {std::move(priced.chain)}}, priced.cost / static_cast<Cost>(layout.size), distances.near};
}

Planner::Candidate Planner::plan_records(const Extent& extent, const Layout& layout, size_t row, bool are_channels) {
  // All the fields together get the time of this many columns.
  constexpr size_t kColumnsForRecord = 3;
  use_samples(std::min(effort_->samples, kColumnsForRecord * effort_->samples / layout.fields.size()));
  const std::vector<std::optional<size_t>> references = find_references(extent, layout);
  // Channels that are unrelated, and alike in their ranges, have nothing to gain from being apart.
  const auto is_found = [](const auto& reference) { return reference.has_value(); };
  if (are_channels && std::none_of(references.begin(), references.end(), is_found) && are_even(extent, layout))
    return {};
  Plan plan{layout, {}};
  Cost cost = 0;
  for (size_t f = 0; f < layout.fields.size(); ++f) {
    const Column column = extent.column(layout, f);
    PricedChain best = plan_column(column, column.count, {1, row});
    if (references[f]) {
      const Column reference = extent.column(layout, *references[f]);
      PricedChain rest = chains_.best(column, {1, row}, &reference);
      rest.chain.steps.insert(rest.chain.steps.begin(), {StepType::reference, static_cast<uint32_t>(*references[f])});
      if (rate_.price(rest.cost, search::kPassTime) < best.cost) best = std::move(rest);
    }
    plan.chains.push_back(std::move(best.chain));
    cost += best.cost;
  }
  cost = rate_.price(cost, search::kDetourTime);
  return {std::move(plan), cost / static_cast<Cost>(layout.size)};
}

// A sample cannot tell how many values there are, so a dictionary that might pay is really built.
PricedChain Planner::plan_column(const Column& column, size_t reach, Distances distances) {
  ++work_;
  PricedChain best = chains_.best(column, distances);
  const bool is_given = dictionary_->was_sent() && dictionary_->covers(column);
  if (!is_given && (!chains_.saw_scattered_values() || dictionary_lost_ || recurs_out_of_step(column))) return best;
  const bool is_field = column.stride != column.field.size;
  if (const std::optional<Array> indexes = dictionary_->index(column.first_of(reach), column.count)) {
    PricedChain indexed = chains_.best(indexes->column(), distances);
    const Array values = dictionary_->values();
    const Cost each_value = values.count < ChainSearch::kFewest ? search::kStored * static_cast<Cost>(values.width)
                                                                : chains_.best(values.column(), {}).cost;
    if (!is_given)
      indexed.cost += each_value * static_cast<Cost>(values.count) / static_cast<Cost>(dictionary_->covered());
    indexed.cost = rate_.price(indexed.cost, search::kDetourTime);
    if (indexed.cost < best.cost) {
      indexed.chain.steps.insert(indexed.chain.steps.begin(), {StepType::dictionary});
      return indexed;
    }
  }
  // A whole array takes long to index, so a block does that in vain only once.
  dictionary_lost_ = !is_field;
  return best;
}

}  // namespace hfb::filter
