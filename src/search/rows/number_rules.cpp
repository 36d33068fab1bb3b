#include <numeric>

#include "search/rows/rules.hpp"
#include "search/rows/sample_price.hpp"

namespace hfb::rows {
namespace {

constexpr size_t kLeastNumbers = 24;
constexpr size_t kMostNumbers = 256;

// What a rule other than `plain` has to save on each integer, for its time and for the sample's error.
constexpr Cost kRulePrice = kBit / 16;

using Residuals = std::array<int64_t, kMostNumbers>;

// The median of a few.
int64_t middle_of(std::span<const int64_t> sample) {
  std::array<int64_t, 9> few;
  for (size_t k = 0; k < few.size(); ++k) few[k] = sample[k * sample.size() / few.size()];
  std::nth_element(few.begin(), few.begin() + few.size() / 2, few.end());
  return few[few.size() / 2];
}

uint64_t common_factor(std::span<const int64_t> sample, int64_t base) {
  uint64_t factor = 0;
  for (size_t k = 0; k < sample.size() && factor != 1; ++k) {
    const auto distance = static_cast<uint64_t>(std::abs(sample[k] - base));
    if (distance != 0 && distance != factor) factor = factor == 0 ? distance : std::gcd(factor, distance % factor);
  }
  return std::max<uint64_t>(factor, 1);
}

Cost bits_around(std::span<const int64_t> sample, int64_t base, uint64_t factor) {
  // Only widths count, so a shift will do for the division.
  const int shift = std::bit_width(factor) - 1;
  SamplePrice price(0);
  for (const int64_t value : sample) price.add((value - base) >> shift);
  return price.bits();
}

// A rough size of the residuals, which is enough to tell which of several arrays is closest.
int spread_of(std::span<const int64_t> sample) {
  int widths = 0;
  for (size_t k = 1; k < sample.size(); ++k)
    widths += std::bit_width(static_cast<uint64_t>(std::abs(sample[k] - sample[k - 1])));
  return widths;
}

}  // namespace

Priced<Numbers> best_rule(const Workshop& shop, const Plan& plan, std::span<const int64_t> values,
                          std::span<const uint32_t> through) {
  const size_t n = through.empty() ? values.size() : through.size();
  const auto x = [&](size_t i) { return values[through.empty() ? i : through[i]]; };
  if (n <= 2) return {{.values = values, .base = x(0)}, 0};
  const size_t count = sample_size(shop, n - 2, kLeastNumbers, kMostNumbers);
  std::array<uint32_t, kMostNumbers> places;
  Residuals plain;
  Residuals delta;
  Residuals slope;
  size_t k = 0;
  for_each_sample(2, n, count, [&](size_t i) {
    places[k] = static_cast<uint32_t>(i);
    plain[k] = x(i);
    delta[k] = plain[k] - x(i - 1);
    slope[k] = delta[k] - (x(i - 1) - x(i - 2));
    ++k;
  });

  Priced<Numbers> best{{}, INT64_MAX};
  std::span<const int64_t> residuals;
  const auto consider = [&](NumberRule rule, size_t other, const Residuals& all) {
    const std::span sample{all.data(), count};
    const int64_t base = middle_of(sample);
    const uint64_t factor = common_factor(sample, base);
    const Cost bits = bits_around(sample, base, factor) + (rule == NumberRule::plain ? 0 : kRulePrice);
    if (bits < best.bits) best = {{values, rule, other, base, factor}, bits}, residuals = sample;
  };
  consider(NumberRule::plain, 0, plain);
  consider(NumberRule::delta, 0, delta);
  if (best.array.rule == NumberRule::delta && best.bits > 2 * kBit) consider(NumberRule::slope, 0, slope);

  Residuals beside;
  const auto subtract = [&](size_t other, size_t first, size_t step) {
    size_t size = 0;
    for (size_t i = first; i < count; i += step) beside[size++] = plain[i] - plan.numbers[other].values[places[i]];
    return std::span<const int64_t>(beside.data(), size);
  };
  const size_t step = std::max<size_t>(count / 12, 1);
  for (k = 0; k * step < count; ++k) beside[k] = residuals[k * step];
  int closest = spread_of({beside.data(), k});
  size_t partner = SIZE_MAX;
  for_each_key(shop, plan.numbers, n, [&](size_t other) {
    const int spread = spread_of(subtract(other, 0, step));
    if (spread < closest) closest = spread, partner = other;
    return true;
  });
  if (partner != SIZE_MAX) {
    subtract(partner, 0, 1);
    consider(NumberRule::beside, partner, beside);
  }

  // Tokens are finest near the base, and sizes and counts crowd at their least value rather than in the middle.
  const int64_t least = *std::min_element(residuals.begin(), residuals.end());
  if (const Cost bits = bits_around(residuals, least, best.array.factor); bits + kRulePrice < best.bits) {
    best.array.base = least;
    best.bits = bits;
  }
  best.bits *= static_cast<Cost>(n);
  return best;
}

}  // namespace hfb::rows
