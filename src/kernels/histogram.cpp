#include "kernels/histogram.hpp"

#include <algorithm>
#include <utility>

namespace hfb::kernels {
namespace {

// Bytes sampled together: one of the widest elements. Longer runs tell less, since neighbours resemble each other.
constexpr size_t kRun = 8;

// Neighbouring bytes go to different tables, since equal ones would wait for each other's counter.
class Tally {
 public:
  [[gnu::always_inline]] void add_run(uint64_t run) {
#pragma GCC unroll 2
    for (size_t i = 0; i < kRun; i += 4) {
      const auto bytes = static_cast<uint32_t>(run >> 8 * i);
      ++parts_[0][bytes & 0xFF];
      ++parts_[1][bytes >> 8 & 0xFF];
      ++parts_[2][bytes >> 16 & 0xFF];
      ++parts_[3][bytes >> 24];
    }
  }

  // Each run is loaded a round ahead, since on some CPUs a load waits for the addresses of all the stores before it.
  template <class NextRun>
  [[gnu::always_inline]] void add_runs(size_t count, NextRun next_run) {
    if (count == 0) return;
    auto run = load_le<uint64_t>(next_run());
#pragma GCC unroll 2
    for (size_t k = 1; k < count; ++k) add_run(std::exchange(run, load_le<uint64_t>(next_run())));
    add_run(run);
  }

  [[nodiscard]] Counts sum() const {
    Counts counts;
    for (unsigned s = 0; s < kSymbols; ++s) counts[s] = parts_[0][s] + parts_[1][s] + parts_[2][s] + parts_[3][s];
    return counts;
  }

 private:
  // The padding keeps one symbol's counters from sharing their low address bits.
  std::array<std::array<uint32_t, kSymbols + 8>, 4> parts_{};
};

}  // namespace

Counts count_all(Bytes data) {
  Tally tally;
  size_t i = 0;
  tally.add_runs(data.size() / kRun, [&] { return &data[std::exchange(i, i + kRun)]; });
  Counts counts = tally.sum();
  for (; i < data.size(); ++i) ++counts[data[i]];
  return counts;
}

Counts count_sample(Bytes data, size_t every, uint32_t seed) {
  const size_t stride = kRun * every;
  if (every == 1 || data.size() < stride) return count_all(data);
  Tally tally;
  Jitter jitter(seed * 0x85EBCA6B);
  size_t start = 0;
  tally.add_runs(data.size() / stride,
                 [&] { return &data[std::exchange(start, start + stride) + (jitter.next() & (stride - kRun))]; });
  return tally.sum();
}

// It counts the pairs of equal bytes in a sample of each part. Noise has one in 256, and each further 1.4% of them is
// about 0.01 bits less of entropy. A narrow miss gets a second round, since chance moves the count by 4%.
bool looks_like_noise(Bytes data) {
  constexpr size_t kParts = 4;
  constexpr size_t kRuns = 32;  // in a part
  constexpr size_t kExpected = kRuns * kRun * (kRuns * kRun - 1) / 2 / kSymbols;
  if (data.size() < kShortestNoise) return false;
  const size_t stride = data.size() / (kParts * kRuns);
  Jitter jitter(1);
  size_t pairs = 0;
  for (size_t done = 1; done <= 2 * kParts; ++done) {
    const uint8_t* start = &data[(done - 1) % kParts * kRuns * stride];
    std::array<uint16_t, kSymbols> seen{};
    for (size_t i = 0; i < kRuns; ++i, start += stride) {
      const auto run = load_le<uint64_t>(start + (jitter.next() * (stride - kRun) >> 16));
#pragma GCC unroll 8
      for (size_t k = 0; k < kRun; ++k) pairs += seen[run >> 8 * k & 0xFF]++;
      if (pairs > (done + 1) * kExpected) return false;
    }
    if (done % kParts == 0 && 100 * pairs <= 108 * done * kExpected) return true;
  }
  return false;
}

void count_bytes(Bytes data, std::span<uint64_t, kSymbols> counts) {
  constexpr size_t kStep = size_t{1} << 30;
  for (size_t i = 0; i < data.size(); i += kStep) {
    const Counts part = count_all(data.subspan(i, std::min(kStep, data.size() - i)));
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) counts[symbol] += part[symbol];
  }
}

}  // namespace hfb::kernels
