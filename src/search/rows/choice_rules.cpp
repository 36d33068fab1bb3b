#include <utility>

#include "codec/rows/residuals.hpp"
#include "search/rows/rules.hpp"
#include "search/rows/sample_price.hpp"

namespace hfb::rows {
namespace {

constexpr size_t kLeastChoices = 64;
constexpr size_t kMostChoices = 1024;

// A rule other than `plain` takes about a quarter of a value's time.
constexpr Cost kRuleTime = 4;

// Guesses are tried on this many runs of values, since a guess is learnt from the values before it.
constexpr size_t kGuessingRuns = 2;
constexpr size_t kLeastGuesses = 256;
constexpr size_t kMostGuesses = 4096;

// With fewer words than this, `repeat` and `follow` catch what `recent` would.
constexpr size_t kWordsForRecent = 32;

struct Guesses {
  size_t made = 0;
  size_t wrong = 0;
};

// Guesses that each value is the one that last went with its key.
Guesses try_guessing(Workshop& shop, std::span<const uint32_t> values, const uint32_t* keys, size_t key_bound) {
  const Arena::Scope scope(shop.scratch);
  constexpr uint16_t kUnknown = UINT16_MAX;
  uint16_t* const last = shop.scratch.take_filled(key_bound, kUnknown).data();
  const size_t length = sample_size(shop, values.size(), kLeastGuesses, kMostGuesses) / kGuessingRuns;
  size_t unknown = 0;
  size_t wrong = 0;
  for (size_t run = 0; run < kGuessingRuns; ++run) {
    const size_t start = (values.size() - kGuessingRuns * length) * (2 * run + 1) / (2 * kGuessingRuns) + run * length;
    for (size_t i = start; i < start + length; ++i) {
      const uint32_t guess = std::exchange(last[keys[i]], static_cast<uint16_t>(values[i]));
      unknown += guess == kUnknown ? 1 : 0;
      wrong += guess != values[i] ? 1 : 0;
    }
  }
  return {kGuessingRuns * length - unknown, wrong - unknown};
}

}  // namespace

Priced<Choices> best_rule(Workshop& shop, const Plan& plan, std::span<const uint32_t> values, size_t bound,
                          Order order) {
  const size_t n = values.size();
  if (bound == 1 || n <= 2) return {{values, bound}, 0};
  const size_t count = sample_size(shop, n - 1, kLeastChoices, kMostChoices);
  const auto price_of = [&](auto residual) {
    SamplePrice price(8);
    for_each_sample(1, n, count, [&](size_t i) { price.add(residual(i)); });
    return price.bits();
  };
  size_t changes = 0;
  const Cost plain = price_of([&](size_t i) {
    changes += values[i] != values[i - 1] ? 1 : 0;
    return values[i];
  });
  Priced<Choices> best{{values, bound}, plain * static_cast<Cost>(n)};
  const Cost rule_price = shop.tuning.value_time / kRuleTime * static_cast<Cost>(n);
  const auto consider = [&](ChoiceRule rule, size_t other, Cost bits) {
    if (bits + rule_price < best.bits) best = {{values, bound, rule, other}, bits + rule_price};
  };
  const auto may_improve = [&] { return best.bits > 2 * rule_price; };

  // A key's first guess is a fresh word. A wrong guess is followed by a fresh word or by a choice that is spelled out,
  // and those are seldom the common ones that make `plain` cheap.
  const size_t fresh = order == Order::first_use ? bound : 0;
  const Cost spelled_out = (3 * plain + huffman::log2_of(bound - 1)) / 4;
  const auto price_guesses = [&](Guesses guesses, size_t keys) {
    const size_t wrong = keys - std::min(keys, fresh) + (n - keys) * (2 * guesses.wrong + 1) / (2 * guesses.made + 1);
    const size_t spelled = wrong - std::min(wrong, fresh - std::min(keys, fresh));
    return bits_to_single_out(wrong, n) + bits_to_single_out(spelled, wrong) + static_cast<Cost>(spelled) * spelled_out;
  };
  consider(ChoiceRule::repeat, 0, price_guesses({count, changes}, 1));
  if (order == Order::size && may_improve()) {
    consider(ChoiceRule::delta, 0,
             static_cast<Cost>(n) * price_of([&](size_t i) { return int64_t{values[i]} - values[i - 1]; }));
  }
  if (may_improve()) {
    consider(ChoiceRule::follow, 0,
             price_guesses(try_guessing(shop, values.subspan(1), values.data(), bound), std::min(bound, n)));
  }
  for_each_key(shop, plan.choices, n, [&](size_t other) {
    const Choices& key = plan.choices[other];
    // A key with far fewer words cannot tell these apart.
    if (!may_improve() || key.bound * 16 < bound || key.bound == 1) return false;
    consider(ChoiceRule::linked, other,
             price_guesses(try_guessing(shop, values, key.values.data(), key.bound), std::min(key.bound, n)));
    return true;
  });
  if (order == Order::first_use && bound >= kWordsForRecent && best.bits > kBit * static_cast<Cost>(n)) {
    const Arena::Scope scope(shop.scratch);
    const std::span<uint32_t> distances = shop.scratch.take<uint32_t>(n);
    to_residuals({values, bound, ChoiceRule::recent}, {}, shop.scratch, distances);
    consider(ChoiceRule::recent, 0, static_cast<Cost>(n) * price_of([&](size_t i) { return distances[i]; }));
  }
  return best;
}

}  // namespace hfb::rows
