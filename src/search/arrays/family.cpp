#include "search/arrays/family.hpp"

namespace hfb::search {
namespace {

enum Way : unsigned { kFilter, kPlan, kSparse };

// An estimate is a sample's entropy. That is close for dense bytes, but sparse planes also gain from clusters.
Cost doubt_of(Cost bits) {
  constexpr Cost kDense = 3 * kBit;
  constexpr Cost kDenseDoubt = 5;       // one part in this many
  constexpr Cost kSparseShrinking = 3;  // times
  return bits > kDense ? bits / kDenseDoubt : bits - bits / kSparseShrinking;
}

// A sample does not show the headers of constant planes, which a repeat would save.
constexpr Cost kLeastBits = kBit / 128;

}  // namespace

Family& ArrayFamily::start(const Span& span, const filter::Effort& effort, const filter::Options& options) {
  span_ = &span;
  effort_ = &effort;
  options_ = options;
  options_.plans = options.plans && options.filter == filter::FilterChoice::automatic && effort.samples != 0;
  filter_ = {};
  plan_ = {};
  filter_basis_ = plan_basis_ = {};
  planner_.start_block(*span.kernel, span.rate, effort, options.width, span.segments->dictionary());
  return *this;
}

// Planning takes longer than weighing the filters, so it waits for a greater change.
void ArrayFamily::search(const Stretch& stretch) {
  const filter::Extent extent{span_->bytes, stretch.start, stretch.end};
  const bool is_planned = plan_basis_.covers(stretch, kOtherKind);
  if (plan_.plan && is_planned && planner_.still_suits(extent)) return;

  const filter::Filter before = filter_.choice.filter;
  // Tensors of other scales and shapes follow each other, but floats stay floats.
  const int tolerated = before.transform == kernels::Transform::rotate ? 2 * kWorthAnotherLook : kWorthAnotherLook;
  if (plan_.plan || !filter_basis_.covers(stretch, tolerated)) {
    filter_ = find_filter(extent, stretch.roughness, options_, span_->rate, effort_->runs);
    filter_basis_ = {stretch.roughness, filter_.is_sure ? effort_->trust * stretch.size() : 0};
  }
  const filter::Filter now = filter_.choice.filter;
  if (!options_.plans || (!plan_.plan && is_planned && now.width() == before.width())) return;
  // The digits of a table may be smooth, but other text would only wait for the search to fail.
  const bool may_be_array = !stretch.is_text || now.transform == kernels::Transform::delta;
  plan_ = may_be_array ? planner_.plan(extent, filter_.choice, filter_.bits) : filter::PricedPlan{};
  plan_basis_ = {stretch.roughness, effort_->trust == 0 ? 0 : (effort_->trust + 1) * stretch.size()};
}

void ArrayFamily::propose(const Stretch& stretch, std::vector<Candidate>& candidates) {
  if (options_.filter != filter::FilterChoice::none) search(stretch);
  const filter::Filter filter = filter_.choice.filter;
  Estimate plain{filter_.bits, doubt_of(filter_.bits), time_of(filter)};
  if (plan_.plan) {
    const Ticks time = time_of(*plan_.plan);
    const Cost bits = std::max(span_->rate.bits(plan_.cost, time), kLeastBits);
    candidates.push_back({this, kPlan, {bits, doubt_of(bits), time}, stretch.end, plan_.plan->layout.size, true});
    // The planner has measured the filter in the same way as the plan, so they err alike.
    plain = {std::max(plan_.plain_cost, plan_.cost + kLeastBits), 0, plain.time};
  }
  candidates.push_back({this, kFilter, plain, stretch.end, filter.width()});
  // Several sparse planes lose more to their bitmaps than a sample shows, so one for all stays a rival.
  if (!filter.is_identity() && filter_.sparse_bits < kStored) {
    const Cost bits = std::max(filter_.sparse_bits, candidates.front().estimate.price(span_->rate));
    candidates.push_back({this, kSparse, {bits, bits - filter_.sparse_bits, 0}, stretch.end});
  }
}

size_t ArrayFamily::write(const Stretch& stretch, const Candidate& candidate) {
  if (candidate.way != kPlan) {
    span_->segments->encode(candidate.way == kFilter ? filter_.choice : filter::Choice{}, candidate.end);
    return 0;
  }
  const filter::Dictionary& dictionary = span_->segments->dictionary();
  const size_t before = dictionary.bytes_sent();
  span_->segments->encode(*plan_.plan, candidate.end);
  const size_t later = dictionary.covered() - std::min(dictionary.covered(), stretch.size() / candidate.element);
  return later == 0 ? 0 : (dictionary.bytes_sent() - before) * later / dictionary.covered();
}

void ArrayFamily::settle(const Candidate& candidate, bool kept, Cost bits) {
  if (candidate.way != kPlan) return;
  planner_.report(*plan_.plan, bits);
  if (!kept) span_->segments->dictionary().forget();
}

}  // namespace hfb::search
