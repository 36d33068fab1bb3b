#include "block/runs.hpp"

#include <algorithm>
#include <limits>

#include "block/layout.hpp"
#include "kernels/histogram.hpp"

namespace hfb::block {
namespace {

using code::Cost;
using code::kBit;

// Runs are made of chunks.
constexpr size_t kBestChunk = 4 << 10;
size_t chunk_size(Effort effort, size_t plane_size) {
  return effort == Effort::fast ? kMaxSegment : std::clamp<size_t>(std::bit_ceil(plane_size) / 4, 32 << 10, 64 << 10);
}

// A short plane is sampled more densely, since it is the number of samples that makes a table good.
size_t sampling_step(size_t plane_size, Effort effort) {
  const size_t wanted = effort == Effort::fast ? 2 << 10 : 4 << 10;
  return std::clamp<size_t>(std::bit_floor(plane_size / wanted), 1, effort == Effort::fast ? 32 : 16);
}

void measure(Run& run) {
  run.entropy = code::source_entropy(run.sample);
  run.sampled = code::total_of(run.sample);
  run.distinct = 0;
  for (const uint32_t count : run.sample) run.distinct += count != 0 ? 1 : 0;
}

}  // namespace

bool Run::is_compressible() const {
  // Whole-bit lengths gain next to nothing on symbols of more than this entropy.
  return entropy < sampled * (794 * kBit / 100);
}

Cost Run::table_price(Effort effort) const {
  constexpr Cost kTimeInBytes = 64;
  const Cost typical_table = 24 + distinct / 4;
  const Cost table_bytes = typical_table + (effort == Effort::best ? 0 : kTimeInBytes);
  const Cost fitting = is_exact() ? 0 : distinct * kFittingLoss;
  return 8 * kBit * table_bytes * sampled / static_cast<Cost>(symbols.size()) + fitting;
}

Run Run::sampled_enough(Effort effort) const {
  Run run = *this;
  // 1.6% of the size at the fast effort, and 0.33% otherwise.
  const Cost tolerated = std::max(entropy / sampled, kBit) / (effort == Effort::fast ? 64 : 300);
  const auto wanted = static_cast<size_t>(distinct * kFittingLoss / tolerated);
  if (is_exact() || wanted <= sampled) return run;
  const size_t step = std::bit_floor(symbols.size() / (wanted - sampled));
  if (step <= 2) {
    run.sample = kernels::count_all(symbols);
  } else {
    code::add_to(run.sample, kernels::count_sample(symbols, std::min<size_t>(step, 64), 1));
  }
  measure(run);
  return run;
}

std::optional<uint8_t> dominant_symbol(const code::Counts& sample) {
  uint32_t most = 0;
  for (const uint32_t count : sample) most = std::max(most, count);
  // From about here its code takes one bit, which is what a bitmap starts from.
  if (100 * most <= 45 * code::total_of(sample)) return std::nullopt;
  return static_cast<uint8_t>(std::find(sample.begin(), sample.end(), most) - sample.begin());
}

std::span<const Run> RunFinder::find(Bytes plane, Effort effort) {
  runs_.clear();
  if (plane.empty()) return runs_;
  if (effort == Effort::best) {
    search_all_cuts(plane);
  } else {
    Run whole;
    search_halves(plane, chunk_size(effort, plane.size()), sampling_step(plane.size(), effort), effort, whole);
  }
  return runs_;
}

// Appends the cheaper of one run and the best runs of each half, and returns its cost. `whole` gets the one run.
Cost RunFinder::search_halves(Bytes symbols, size_t chunk, size_t step, Effort effort, Run& whole) {
  const size_t runs_before = runs_.size();
  Cost divided = std::numeric_limits<Cost>::max();
  if (symbols.size() < chunk + chunk / 2) {
    whole.sample = kernels::count_sample(symbols, step, 0);
  } else {
    const size_t half = std::bit_ceil(symbols.size() - chunk / 2 + 1) / 2;
    Run second;
    divided = search_halves(symbols.first(half), chunk, step, effort, whole);
    divided += search_halves(symbols.subspan(half), chunk, step, effort, second);
    code::add_to(whole.sample, second.sample);
  }
  whole.symbols = symbols;
  measure(whole);
  const Cost undivided = whole.entropy + whole.table_price(effort);
  if (undivided <= divided) {
    runs_.erase(runs_.begin() + static_cast<ptrdiff_t>(runs_before), runs_.end());
    runs_.push_back(whole);
  }
  return std::min(undivided, divided);
}

// The cheapest way to each chunk boundary is the cheapest way to an earlier one, plus one run.
void RunFinder::search_all_cuts(Bytes plane) {
  const size_t chunks = (plane.size() + kBestChunk - 1) / kBestChunk;
  const auto between = [&](size_t first, size_t end) {
    return plane.subspan(first * kBestChunk, std::min(end * kBestChunk, plane.size()) - first * kBestChunk);
  };
  counts_before_.assign(1, {});
  for (size_t i = 0; i < chunks; ++i) {
    counts_before_.push_back(kernels::count_all(between(i, i + 1)));
    code::add_to(counts_before_[i + 1], counts_before_[i]);
  }
  const auto run_of = [&](size_t first, size_t end) {
    Run run;
    run.symbols = between(first, end);
    for (unsigned s = 0; s < code::kSymbols; ++s) run.sample[s] = counts_before_[end][s] - counts_before_[first][s];
    measure(run);
    return run;
  };

  constexpr size_t kBoundaries = kMaxSegment / kBestChunk + 1;
  std::array<Cost, kBoundaries> cost{};
  std::array<size_t, kBoundaries> cut{};
  for (size_t end = 1; end <= chunks; ++end) {
    for (size_t first = 0; first < end; ++first) {
      const Run run = run_of(first, end);
      // A code takes at least a bit, however skewed the run.
      const Cost coded = std::max(run.entropy, run.sampled * kBit) + run.table_price(Effort::best);
      const Cost plain = 8 * kBit * static_cast<Cost>(kHeaderSize + (run.distinct == 1 ? 1 : run.sampled));
      const Cost total = cost[first] + std::min(coded, plain);
      if (first == 0 || total < cost[end]) cost[end] = total, cut[end] = first;
    }
  }
  for (size_t end = chunks; end != 0; end = cut[end]) runs_.push_back(run_of(cut[end], end));
  std::reverse(runs_.begin(), runs_.end());
}

}  // namespace hfb::block
