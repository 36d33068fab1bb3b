#include "codec/planes/entropy.hpp"

#include <algorithm>

namespace hfb::huffman {
namespace {

// Squaring a number in [1, 2) doubles its logarithm, which brings the next bit of that before the point.
constexpr std::array<uint32_t, (1 << kLogTableBits) + 1> make_log_table() {
  std::array<uint32_t, (1 << kLogTableBits) + 1> table{};
  for (uint64_t i = 0; i < 1 << kLogTableBits; ++i) {
    uint64_t x = ((1 << kLogTableBits) + i) << (31 - kLogTableBits);
    uint32_t log = 0;
    for (int bit = 0; bit <= kCostShift; ++bit) {
      x = x * x >> 31;
      log = 2 * log + static_cast<uint32_t>(x >> 32);
      x >>= x >> 32;
    }
    table[i] = (log + 1) / 2;
  }
  table.back() = kBit;
  return table;
}

// Grassberger's estimator replaces log(n) by G(n), where G(1) = -gamma - ln 2, G(2) = G(1) + 2, and from there
// G(2k + 1) = G(2k) and G(2k + 2) = G(2k) + 2 / (2k + 1). Beyond the table, G(n) is log(n) for our purposes.
constexpr uint32_t kSmallCounts = 1024;

constexpr std::array<int32_t, kSmallCounts + 1> make_count_terms() {
  constexpr int64_t kLog2E = 6196328019;  // these two in units of 2^-32 bits
  int64_t g = -7871584893;
  std::array<int32_t, kSmallCounts + 1> terms{};
  for (int64_t n = 1; n < kSmallCounts; ++n) {
    if (n % 2 == 0) g += 2 * kLog2E / (n - 1);
    terms[static_cast<size_t>(n)] = static_cast<int32_t>(n * g >> (32 - kCostShift));
  }
  return terms;
}

constexpr std::array<int32_t, kSmallCounts + 1> kCountTerms = make_count_terms();

}  // namespace

constinit const std::array<uint32_t, (1 << kLogTableBits) + 1> kLogOfMantissa = make_log_table();

Measures measures_of(const Counts& sample) {
  // These loops have no branches and narrow numbers, so that they compile to vectors for the baseline CPU.
  uint32_t total = 0;
  std::array<int16_t, kSymbols> capped;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    total += sample[symbol];
    capped[symbol] = static_cast<int16_t>(std::min<int32_t>(static_cast<int32_t>(sample[symbol]), kSmallCounts));
  }
  int16_t once = 0;
  int16_t twice = 0;
  int16_t unseen = 0;
  int16_t large = 0;
  for (const int16_t count : capped)
    once += count == 1, twice += count == 2, unseen += count == 0, large += count == kSmallCounts;
  Cost terms = 0;
#pragma GCC unroll 8
  for (const int16_t count : capped) terms += kCountTerms[static_cast<uint16_t>(count)];
  for (unsigned symbol = 0; large != 0; ++symbol) {
    if (sample[symbol] >= kSmallCounts) terms += sample[symbol] * log2_of(sample[symbol]), --large;
  }
  // The estimator still falls short where symbols hardly ever repeat. This fits its shortfall on evenly used alphabets.
  const Cost lonely = 256 * once / (once + 2 * twice + 1);
  const Cost shortfall = once * lonely * lonely * lonely * 2 * kBit >> 24;
  return {std::max<Cost>(total * log2_of(total) - terms + shortfall, 0), total,
          kSymbols - static_cast<uint32_t>(unseen)};
}

}  // namespace hfb::huffman
