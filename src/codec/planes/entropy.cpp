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

// A count's entry is such that a sum of entries holds, from its low end: how many symbols were seen at all, how many
// once, how many twice, and the sum of n * G(n).
constexpr int kSeenBits = 5;
constexpr int kTallyBits = 9;
constexpr int64_t kSeenMask = (1 << kSeenBits) - 1;
constexpr int64_t kTallyMask = (1 << kTallyBits) - 1;

constexpr std::array<int64_t, kSmallCounts + 1> kCountEntries = [] {
  constexpr int64_t kLog2E = 6196328019;  // these two in units of 2^-32 bits
  int64_t g = -7871584893;
  std::array<int64_t, kSmallCounts + 1> entries{};
  for (int64_t n = 1; n <= kSmallCounts; ++n) {
    if (n % 2 == 0) g += 2 * kLog2E / (n - 1);
    const int64_t term = n < kSmallCounts ? n * g >> (32 - kCostShift) : 0;
    const int64_t tallies = n == 1 ? 1 : n == 2 ? 1 << kTallyBits : 0;
    entries[static_cast<size_t>(n)] = (((term << 2 * kTallyBits) + tallies) << kSeenBits) + 1;
  }
  return entries;
}();

}  // namespace

constinit const std::array<uint32_t, (1 << kLogTableBits) + 1> kLogOfMantissa = make_log_table();

Measures measures_of(const Counts& sample) {
  // Most alphabets leave whole groups of symbols unused, and few have a count beyond the table.
  constexpr unsigned kGroup = 16;
  uint32_t total = 0;
  uint32_t distinct = 0;
  int64_t entries = 0;
  Cost terms = 0;
  for (unsigned first = 0; first < kSymbols; first += kGroup) {
    const uint32_t* const group = &sample[first];
    uint32_t sum = 0;
    for (unsigned k = 0; k < kGroup; ++k) sum += group[k];
    if (sum == 0) continue;
    total += sum;
    int64_t own = 0;
    if (sum < kSmallCounts) {
#pragma GCC unroll 16
      for (unsigned k = 0; k < kGroup; ++k) own += kCountEntries[group[k]];
    } else {
      for (unsigned k = 0; k < kGroup; ++k) {
        own += kCountEntries[std::min(group[k], kSmallCounts)];
        if (group[k] >= kSmallCounts) terms += group[k] * log2_of(group[k]);
      }
    }
    distinct += own & kSeenMask;
    entries += own >> kSeenBits;
  }
  const Cost once = entries & kTallyMask;
  const Cost twice = entries >> kTallyBits & kTallyMask;
  terms += entries >> 2 * kTallyBits;
  // The estimator still falls short where symbols hardly ever repeat. This fits its shortfall on evenly used alphabets.
  const Cost lonely = 256 * once / (once + 2 * twice + 1);
  const Cost shortfall = once * lonely * lonely * lonely * 2 * kBit >> 24;
  return {std::max<Cost>(total * log2_of(total) - terms + shortfall, 0), total, distinct};
}

}  // namespace hfb::huffman
