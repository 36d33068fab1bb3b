#include "codec/planes/runs.hpp"

#include <algorithm>
#include <limits>

#include "base/assert.hpp"
#include "kernels/histogram.hpp"

namespace hfb::huffman {
namespace {

size_t chunk_size(size_t plane_size, const Tuning& tuning) {
  return std::clamp(std::bit_ceil(plane_size) / 4, tuning.least_chunk, tuning.most_chunk);
}

// A short plane is sampled more densely, since it is the number of samples that makes a table good.
size_t sampling_step(size_t plane_size, const Tuning& tuning) {
  return std::clamp<size_t>(std::bit_floor(plane_size / tuning.samples), 1, tuning.widest_step);
}

void measure(Run& run) {
  const Measures measures = measures_of(run.sample);
  run.entropy = measures.entropy;
  run.sampled = measures.total;
  run.distinct = measures.distinct;
}

Cost price_of(const Run& run, const Tuning& tuning) {
  if (!tuning.exhaustive) return run.entropy + run.table_price(tuning);
  // A code takes at least a bit, however skewed the run.
  const Cost coded = std::max(run.entropy, run.sampled * kBit) + run.table_price(tuning);
  return std::min(coded, 8 * kBit * static_cast<Cost>(kHeaderSize + (run.distinct == 1 ? 1 : run.sampled)));
}

}  // namespace

bool Run::is_compressible() const {
  // Whole-bit lengths gain next to nothing on symbols of more than this entropy.
  return entropy < sampled * (794 * kBit / 100);
}

Cost Run::table_price(const Tuning& tuning) const {
  const Cost typical_table = 24 + distinct / 4;
  const Cost table_bytes = typical_table + tuning.table_time;
  const Cost fitting = is_exact() ? 0 : distinct * kFittingLoss;
  return 8 * kBit * table_bytes * sampled / static_cast<Cost>(symbols.size()) + fitting;
}

std::optional<Run> Run::enlarged(const Tuning& tuning) const {
  if (is_exact()) return std::nullopt;
  const Cost tolerated = std::max(entropy / sampled, kBit) / tuning.error_divisor;
  const auto wanted = static_cast<size_t>(distinct * kFittingLoss / tolerated);
  if (wanted <= sampled) return std::nullopt;
  Run run = *this;
  const size_t step = std::bit_floor(symbols.size() / (wanted - sampled));
  if (step <= 2) {
    run.sample = kernels::count_all(symbols);
  } else {
    add_to(run.sample, kernels::count_sample(symbols, std::min<size_t>(step, 64), 1));
  }
  measure(run);
  return run;
}

std::optional<uint8_t> dominant_symbol(const Counts& sample) {
  uint32_t most = 0;
  for (const uint32_t count : sample) most = std::max(most, count);
  // From about here its code takes one bit, which is what a bitmap starts from.
  if (100 * most <= 45 * total_of(sample)) return std::nullopt;
  return static_cast<uint8_t>(std::find(sample.begin(), sample.end(), most) - sample.begin());
}

std::span<const Run> RunFinder::find(Bytes plane, const Tuning& tuning) {
  HFB_ASSERT(plane.size() <= kMaxPlane);
  runs_.clear();
  if (plane.empty()) return runs_;
  const size_t chunk = chunk_size(plane.size(), tuning);
  const size_t step = sampling_step(plane.size(), tuning);
  if (plane.size() < chunk + chunk / 2) return glance(plane, plane.size() / step);
  Run whole;
  search_halves(plane, chunk, step, tuning, whole);
  if (tuning.exhaustive) join_neighbours(tuning);
  return runs_;
}

std::span<const Run> RunFinder::glance(Bytes plane, size_t samples) {
  runs_.resize(1);
  runs_[0].symbols = plane;
  runs_[0].sample = kernels::count_sample(plane, std::bit_floor(plane.size() / samples), 0);
  measure(runs_[0]);
  return runs_;
}

// Appends the cheaper of one run and the best runs of each half, and returns its cost. `whole` gets the one run.
Cost RunFinder::search_halves(Bytes symbols, size_t chunk, size_t step, const Tuning& tuning, Run& whole) {
  const size_t runs_before = runs_.size();
  Cost divided = std::numeric_limits<Cost>::max();
  if (symbols.size() < chunk + chunk / 2) {
    whole.sample = kernels::count_sample(symbols, step, 0);
  } else {
    const size_t half = std::bit_ceil(symbols.size() - chunk / 2 + 1) / 2;
    Run second;
    divided = search_halves(symbols.first(half), chunk, step, tuning, whole);
    divided += search_halves(symbols.subspan(half), chunk, step, tuning, second);
    add_to(whole.sample, second.sample);
  }
  whole.symbols = symbols;
  measure(whole);
  const Cost undivided = price_of(whole, tuning);
  if (undivided <= divided) {
    runs_.erase(runs_.begin() + static_cast<ptrdiff_t>(runs_before), runs_.end());
    runs_.push_back(whole);
  }
  return std::min(undivided, divided);
}

// Halving cuts only at round places, and leaves like runs on both sides of them.
void RunFinder::join_neighbours(const Tuning& tuning) {
  size_t last = 0;
  for (const Run& next : std::span(runs_).subspan(1)) {
    Run both = runs_[last];
    both.symbols = {both.symbols.data(), both.symbols.size() + next.symbols.size()};
    add_to(both.sample, next.sample);
    measure(both);
    const bool joins = price_of(both, tuning) <= price_of(runs_[last], tuning) + price_of(next, tuning);
    last += joins ? 0 : 1;
    runs_[last] = joins ? both : next;
  }
  runs_.resize(last + 1);
}

}  // namespace hfb::huffman
