// Under all rules but the first two, a "fresh" choice, which is one more than the highest so far, has a residual of its
// own. So a word costs little where it first occurs.
#include <utility>

#include "base/failure.hpp"
#include "codec/rows/residuals.hpp"

namespace hfb::rows {
namespace {

// The residuals of the rules that guess. Any other is the choice plus kSpelledOut.
constexpr uint32_t kAsGuessed = 0;
constexpr uint32_t kFresh = 1;
constexpr uint32_t kSpelledOut = 2;

// It is higher than any choice, so that the lower of it and the fresh choice is the fresh one.
constexpr uint32_t kNoGuess = UINT32_MAX;

// Picks without a branch, since which way it goes is what the array has to tell. `if_true` may come late.
uint32_t pick(bool condition, uint32_t if_true, uint32_t if_false) {
  const uint32_t mask = 0 - static_cast<uint32_t>(condition);
  uint32_t otherwise = if_false & ~mask;
  asm("" : "+r"(otherwise));
  return (if_true & mask) | otherwise;
}

// Calls walk(guess_for), where guess_for(i, the choice before i) is the place that holds the guess for choice i.
template <class Walk>
void with_guesses(ChoiceRule rule, size_t bound, const Choices& keys, Arena& scratch, Walk walk) {
  const Arena::Scope scope(scratch);
  if (rule == ChoiceRule::repeat) {
    return walk([guess = kNoGuess](size_t, uint32_t) mutable -> uint32_t& { return guess; });
  }
  uint32_t* guesses = scratch.take_filled(rule == ChoiceRule::follow ? bound : keys.bound, kNoGuess).data();
  if (rule == ChoiceRule::follow) return walk([=](size_t, uint32_t before) -> uint32_t& { return guesses[before]; });
  walk([=, key = keys.values.data()](size_t i, uint32_t) -> uint32_t& { return guesses[key[i]]; });
}

[[noreturn]] void fail_out_of_range() { fail_corrupt("a value of a row segment chooses something that is not there"); }

}  // namespace

void to_residuals(const Choices& choices, const Choices& keys, Arena& scratch, std::span<uint32_t> residuals) {
  const uint32_t* x = choices.values.data();
  const size_t n = residuals.size();
  if (choices.rule == ChoiceRule::plain) {
    std::copy_n(x, n, residuals.begin());
  } else if (choices.rule == ChoiceRule::delta) {
    residuals[0] = x[0];
    for (size_t i = 1; i < n; ++i) residuals[i] = x[i] - x[i - 1];
  } else if (choices.rule == ChoiceRule::recent) {
    const Arena::Scope scope(scratch);
    uint32_t* last_seen = scratch.take_filled(choices.bound, kNoGuess).data();
    for (uint32_t i = 0; i < n; ++i) residuals[i] = i - std::min(std::exchange(last_seen[x[i]], i), i);
  } else {
    with_guesses(choices.rule, choices.bound, keys, scratch, [=](auto guess_for) {
      uint32_t fresh = 0;
      uint32_t before = 0;
      for (size_t i = 0; i < n; ++i) {
        const uint32_t choice = x[i];
        const uint32_t guess = std::min(std::exchange(guess_for(i, before), choice), fresh);
        residuals[i] = pick(choice == guess, kAsGuessed, pick(choice == fresh, kFresh, choice + kSpelledOut));
        fresh = std::max(fresh, choice + 1);
        before = choice;
      }
    });
  }
}

void from_residuals(ChoiceRule rule, size_t bound, const Choices& keys, Arena& scratch, std::span<uint32_t> values) {
  uint32_t* x = values.data();
  const size_t n = values.size();
  if (rule == ChoiceRule::plain || rule == ChoiceRule::delta) {
    if (rule == ChoiceRule::delta) {
      uint32_t sum = 0;
#pragma GCC unroll 4
      for (uint32_t& value : values) value = sum += value;
    }
    // One of the two terms has its top bit set just when a value is out of range, and this form becomes a vector loop.
    uint32_t signs = 0;
    for (const uint32_t value : values) signs |= value | (static_cast<uint32_t>(bound) - 1 - value);
    if (signs >> 31 != 0) fail_out_of_range();
  } else if (rule == ChoiceRule::recent) {
    uint32_t fresh = 0;
    for (size_t i = 0; i < n; ++i) {
      const uint32_t distance = std::exchange(x[i], fresh);
      if (distance > i) fail_out_of_range();
      x[i] = x[i - distance];
      fresh += distance == 0 ? 1 : 0;
    }
    if (fresh > bound) fail_out_of_range();
  } else {
    with_guesses(rule, bound, keys, scratch, [=](auto guess_for) {
      uint32_t fresh = 0;
      uint32_t choice = 0;
      const auto settle = [&](uint32_t& guess) {
        choice = choice == kNoGuess ? fresh : choice;
        if (choice >= bound) fail_out_of_range();
        fresh = choice + 1;
        guess = choice;
      };
      const auto take = [&](size_t i) {
        uint32_t& guess = guess_for(i, choice);
        // kFresh less kSpelledOut wraps round to kNoGuess.
        guess = choice = pick(x[i] == kAsGuessed, guess, x[i] - kSpelledOut);
        if (choice >= fresh) [[unlikely]]
          settle(guess);
        x[i] = choice;
      };
      constexpr size_t kGroup = 8;
      size_t first = 0;
      for (; first + kGroup <= n; first += kGroup) {
        uint64_t wrong = 0;
        for (size_t k = 0; k < kGroup; k += 2) wrong |= load_le<uint64_t>(reinterpret_cast<uint8_t*>(x + first + k));
        if (wrong != 0) {
          for (size_t k = 0; k < kGroup; ++k) take(first + k);
          continue;
        }
        // Right guesses teach nothing.
        for (size_t k = 0; k < kGroup; ++k) {
          uint32_t& guess = guess_for(first + k, choice);
          choice = guess;
          if (choice == kNoGuess) [[unlikely]]
            settle(guess);
          x[first + k] = choice;
        }
      }
      for (; first < n; ++first) take(first);
    });
  }
}

}  // namespace hfb::rows
