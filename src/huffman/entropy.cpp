#include "huffman/entropy.hpp"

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

Cost source_entropy(const Counts& sample) {
  uint32_t total = 0;
  uint32_t once = 0;
  uint32_t twice = 0;
  for (const uint32_t count : sample) total += count, once += count == 1 ? 1 : 0, twice += count == 2 ? 1 : 0;
  Cost terms = 0;
#pragma GCC unroll 4
  for (const uint32_t count : sample) terms += count < kSmallCounts ? kCountTerms[count] : count * log2_of(count);
  // The estimator still falls short where symbols hardly ever repeat. This fits its shortfall on evenly used alphabets.
  const Cost lonely = 256 * once / (once + 2 * twice + 1);
  const Cost shortfall = once * lonely * lonely * lonely * 2 * kBit >> 24;
  return std::max<Cost>(total * log2_of(total) - terms + shortfall, 0);
}

}  // namespace hfb::huffman
