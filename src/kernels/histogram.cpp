#include "kernels/histogram.hpp"

#include <algorithm>

namespace hfb::kernels {
namespace {

// Bytes sampled together: one of the widest elements. Longer runs tell less, since neighbours resemble each other.
constexpr size_t kRun = 8;

// Neighbouring bytes go to different tables, since equal ones would wait for each other's counter.
class Tally {
 public:
  [[gnu::always_inline]] void add_run(const uint8_t* run) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kRun; i += 4) {
      const auto bytes = load_le<uint32_t>(run + i);
      ++parts_[0][bytes & 0xFF];
      ++parts_[1][bytes >> 8 & 0xFF];
      ++parts_[2][bytes >> 16 & 0xFF];
      ++parts_[3][bytes >> 24];
    }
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
#pragma GCC unroll 4
  for (; i + kRun <= data.size(); i += kRun) tally.add_run(&data[i]);
  Counts counts = tally.sum();
  for (; i < data.size(); ++i) ++counts[data[i]];
  return counts;
}

Counts count_sample(Bytes data, size_t every, uint32_t seed) {
  const size_t stride = kRun * every;
  if (every == 1 || data.size() < stride) return count_all(data);
  Tally tally;
  Jitter jitter(seed * 0x85EBCA6B);
#pragma GCC unroll 4
  for (size_t start = 0; start + stride <= data.size(); start += stride) {
    tally.add_run(&data[start + (jitter.next() & (stride - kRun))]);
  }
  return tally.sum();
}

void count_bytes(Bytes data, std::span<uint64_t, kSymbols> counts) {
  constexpr size_t kStep = size_t{1} << 30;
  for (size_t i = 0; i < data.size(); i += kStep) {
    const Counts part = count_all(data.subspan(i, std::min(kStep, data.size() - i)));
    for (unsigned symbol = 0; symbol < kSymbols; ++symbol) counts[symbol] += part[symbol];
  }
}

}  // namespace hfb::kernels
