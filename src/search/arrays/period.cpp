#include "search/arrays/period.hpp"

#include <algorithm>
#include <limits>

#include "search/arrays/extent.hpp"

namespace hfb::filter {
namespace {

using kernels::kProbePlaces;
using kernels::kProbeSize;

// Many lags are scanned at a set or two of places, and the few that stand out are then measured at the others.
class Probe {
 public:
  Probe(const kernels::Kernel& kernel, Bytes stretch, size_t longest_lag)
      : unlikeness_(kernel.loops<kernels::ArrayLoops>().unlikeness) {
    for_each_spread(kSets * kProbePlaces, stretch.size() - longest_lag - kProbeSize,
                    [&](size_t k, size_t place) { places_[k % kSets][k / kSets] = &stretch[longest_lag + place]; });
  }

  // scores[k] is that of the lag (k + 1) * step. The set is 0 or 1.
  void scan(size_t set, size_t step, std::span<uint16_t> scores) const {
    unlikeness_(places_[set * kScanned], step, scores.size(), scores.data());
  }

  [[nodiscard]] int measure(size_t lag) const {
    int sum = 0;
    for (size_t set = 0; set < kSets; ++set) {
      // The places that were scanned would flatter the lag that won there.
      if (set % kScanned == 0) continue;
      uint16_t score = 0;
      unlikeness_(places_[set], lag, 1, &score);
      sum += score;
    }
    return sum;
  }

 private:
  static constexpr size_t kSets = 10;
  static constexpr size_t kScanned = kSets / 2;  // every set that is a multiple of this
  decltype(kernels::ArrayLoops::unlikeness) unlikeness_;
  const uint8_t* places_[kSets][kProbePlaces];
};

// In a smooth image a row that is off by one scores almost as well, yet codes much worse. So the last choice is made at
// several times as many places.
size_t best_neighbour(const kernels::Kernel& kernel, Bytes stretch, size_t record_size, size_t row) {
  constexpr size_t kProbes = 5;
  constexpr size_t kShift = 61;  // each starts one part in this many later, which moves all its places
  std::array<int, 3> scores{};
  for (size_t k = 1; k <= kProbes; ++k) {
    const Probe probe(kernel, stretch.subspan(k * stretch.size() / kShift), (row + 1) * record_size);
    for (size_t i = 0; i < scores.size(); ++i) scores[i] += probe.measure((row - 1 + i) * record_size);
  }
  const auto* best = std::min_element(scores.data(), scores.data() + scores.size());
  return *best < scores[1] ? row - 1 + static_cast<size_t>(best - scores.data()) : row;
}

}  // namespace

size_t find_period(const kernels::Kernel& kernel, Bytes stretch, size_t width, int divisor) {
  const Probe probe(kernel, stretch, kMaxRecord);
  std::array<uint16_t, kMaxRecord> scores;
  // Records are not worth looking for unless there would be this many.
  constexpr size_t kFewestRecords = 64;
  const std::span<uint16_t> scanned =
      std::span(scores).first(std::min(kMaxRecord, stretch.size() / kFewestRecords) / width);
  std::array<uint16_t, kMaxRecord> more;
  probe.scan(0, width, scanned);
  probe.scan(1, width, std::span(more).first(scanned.size()));
  for (size_t k = 0; k < scanned.size(); ++k) scanned[k] += more[k];
  const size_t best =
      width * static_cast<size_t>(std::min_element(scanned.begin(), scanned.end()) - scanned.begin() + 1);

  // What unrelated elements score: far apart, but in step at every width. A record's size divides at most one of these
  // lags, unless it is a width itself.
  std::array<int, 3> far{probe.measure(8 * 19), probe.measure(8 * 23), probe.measure(8 * 31)};
  std::sort(far.begin(), far.end());
  const int least = probe.measure(best);
  const int gain = far[1] - least;
  if (gain <= far[1] / divisor) return 0;
  // Every multiple of the period scores as well as the period, to within one part in this many of its gain.
  constexpr int kAsGood = 4;
  for (size_t lag = width; 2 * lag <= best; lag += width) {
    if (best % lag == 0 && probe.measure(lag) <= least + gain / kAsGood) return lag;
  }
  return best;
}

size_t find_row(const kernels::Kernel& kernel, Bytes stretch, size_t record_size, size_t most) {
  // A row is a dip against the lags this far to either side.
  constexpr size_t kSide = 4;
  constexpr size_t kFinalists = 8;
  // A segment's first row has nothing above it, so there must be several.
  constexpr size_t kFewestRows = 12;
  const size_t lags = std::min(most + kSide, stretch.size() / kFewestRows / record_size);
  if (lags <= 3 * kSide) return 0;
  const Probe probe(kernel, stretch, lags * record_size);
  std::vector<uint16_t> scores(lags);
  probe.scan(0, record_size, scores);

  // Pairs of a rank and a lag, best first. A rank counts both how low a dip is and how deep.
  std::array<std::pair<int, size_t>, kFinalists> finalists;
  finalists.fill({std::numeric_limits<int>::max(), 0});
  for (size_t k = kSide; k + kSide < lags; ++k) {
    const int rank = 4 * scores[k] - scores[k - kSide] - scores[k + kSide];
    if (rank >= finalists.back().first || scores[k] >= scores[k - 1] || scores[k] > scores[k + 1]) continue;
    finalists.back() = {rank, k + 1};
    std::sort(finalists.begin(), finalists.end());
  }
  size_t row = 0;
  int least = std::numeric_limits<int>::max();
  for (const auto& [rank, found] : finalists) {
    if (found == 0) break;
    // Where the scan's few places met a slanting edge, it is off by one.
    for (const size_t lag : {found, found - 1, found + 1}) {
      const int score = probe.measure(lag * record_size);
      if (score < least) least = score, row = lag;
    }
  }
  // Among short rows, the nearer neighbour would win just by being nearer.
  constexpr size_t kShortRow = 64;
  return row < kShortRow ? row : best_neighbour(kernel, stretch, record_size, row);
}

}  // namespace hfb::filter
