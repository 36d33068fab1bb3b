// The searches that take the first good match they meet.
#pragma once

#include "kernels/loops/search/compare.hpp"

namespace hfb::kernels {
namespace {

// After each 2^this many bytes without a match, a search takes longer steps.
constexpr unsigned kStepGrowth = 6;

// The steps start small again after this many bytes. Otherwise a search would stride on through whatever follows a part
// without matches, and never enter enough positions to find one.
constexpr size_t kStepsRestart = 4 << 10;

// A match that starts `step` (0 or 1) after the position being tried, and ends `reach` after it, as far as one vector
// tells. It is one word, so that choosing between two takes no branch.
class Candidate {
 public:
  template <class Isa>
  HFB_INLINE static Candidate of(const uint8_t* block, size_t at, size_t step, size_t source) {
    const size_t length = Isa::first_difference(block + at + step, block + source);
    return Candidate((length << 33) + opaque(step << 33 | step << 32 | source));
  }

  // The one that reaches further, counting `head_start` for `other`.
  [[nodiscard]] HFB_INLINE Candidate or_better(Candidate other, int64_t head_start) const {
    return Candidate(other.word_ + opaque(head_start * (int64_t{1} << 33)) > word_ ? other.word_ : word_);
  }

  [[nodiscard]] HFB_INLINE size_t reach() const { return static_cast<size_t>(word_) >> 33; }
  [[nodiscard]] HFB_INLINE size_t step() const { return static_cast<size_t>(word_) >> 32 & 1; }
  [[nodiscard]] HFB_INLINE size_t source() const { return static_cast<uint32_t>(word_); }

 private:
  HFB_INLINE explicit Candidate(uint64_t word) : word_(static_cast<int64_t>(word)) {}

  int64_t word_;
};

// The last distance costs much less than a new one, so a match with it may be this much shorter and still win.
constexpr int64_t kRepeatHeadStart = 2;

HFB_INLINE uint32_t difference_at(const uint8_t* source, uint64_t word) {
  return read<uint32_t>(source) ^ static_cast<uint32_t>(word);
}

// Moves `at` to the candidate's start, and returns its whole length. It turns out too short only if another thread
// changes the input. Then the result is 0 and the search must move on without entering anything: a position that is
// entered too early would match itself up to the end, and take quadratic time.
template <class Isa>
HFB_INLINE size_t take(Candidate best, const uint8_t* block, size_t to, size_t& at, size_t& distance) {
  at += best.step();
  distance = at - best.source();
  const size_t length = extended<Isa>(block, at, best.source(), to, best.reach() - best.step());
  if (HFB_LIKELY(length >= kShortestMatch)) return length;
  at += kShortestMatch;
  return 0;
}

template <class Isa>
Match* search_greedy(SearchState& state, uint32_t from, uint32_t to, Match* out) {
  const uint8_t* const block = state.block;
  uint32_t* const table = state.positions;
  const Hasher hash(state.hashed, state.bits);
  const size_t stop = search_stop(to);
  size_t literals = from;
  size_t distance = out[-1].distance;
  // Two positions at a time, so that the second one's cache misses overlap the first one's.
  for (size_t at = larger<size_t>(from, 1); at < stop;) {
    const auto first = read<uint64_t>(block + at);
    const auto second = read<uint64_t>(block + at + 1);
    uint32_t& first_entry = table[hash(first)];
    uint32_t& second_entry = table[hash(second)];
    const size_t first_source = first_entry;
    const size_t second_source = second_entry;
    first_entry = static_cast<uint32_t>(at);
    second_entry = static_cast<uint32_t>(at + 1);
    const size_t repeat_source = at + 1 - distance;
    const uint32_t repeat_difference = difference_at(block + repeat_source, second);
    // One branch for all three, since each branch here is mispredicted about as often as not.
    if (opaque(
            smaller(smaller(difference_at(block + first_source, first), difference_at(block + second_source, second)),
                    repeat_difference)) != 0) {
      // Half of the positions are passed over. A match that starts at one is found later and grows backwards.
      at += 4 + ((at - literals) % kStepsRestart >> kStepGrowth);
      continue;
    }
    const Candidate best =
        Candidate::of<Isa>(block, at, 0, first_source)
            .or_better(Candidate::of<Isa>(block, at, 1, second_source), -2)
            .or_better(Candidate::of<Isa>(block, at, 1, repeat_source), repeat_difference == 0 ? kRepeatHeadStart : -2);
    const size_t length = take<Isa>(best, block, to, at, distance);
    if (length == 0) continue;
    const size_t end = list_match(block, at, best.source(), length, literals, out);
    if (end >= stop) break;
    table[hash(read<uint64_t>(block + at + 2))] = static_cast<uint32_t>(at + 2);
    table[hash(read<uint64_t>(block + end - 2))] = static_cast<uint32_t>(end - 2);
    table[hash(read<uint64_t>(block + end - 1))] = static_cast<uint32_t>(end - 1);
    literals = at = end;
  }
  return out;
}

template <class Isa>
Match* search_paired(SearchState& state, uint32_t from, uint32_t to, Match* out) {
  const uint8_t* const block = state.block;
  uint32_t* const long_table = state.positions;
  uint32_t* const short_table = state.second;
  const Hasher long_hash(8, state.bits);
  const Hasher short_hash(state.hashed, state.bits - 1);
  const auto enter = [&](size_t at) HFB_LAMBDA {
    const auto word = read<uint64_t>(block + at);
    long_table[long_hash(word)] = short_table[short_hash(word)] = static_cast<uint32_t>(at);
  };
  const size_t stop = search_stop(to);
  size_t literals = from;
  size_t distance = out[-1].distance;
  for (size_t at = larger<size_t>(from, 1); at < stop;) {
    const auto word = read<uint64_t>(block + at);
    const auto next = read<uint64_t>(block + at + 1);
    const size_t long_source = long_table[long_hash(word)];
    const size_t short_source = short_table[short_hash(word)];
    const size_t next_source = long_table[long_hash(next)];
    enter(at);
    const size_t repeat_source = at + 1 - distance;
    const uint32_t repeat_difference = difference_at(block + repeat_source, next);
    if (opaque(smaller(smaller(difference_at(block + long_source, word), difference_at(block + short_source, word)),
                       repeat_difference)) != 0) {
      at += 1 + ((at - literals) % kStepsRestart >> (kStepGrowth + 1));
      continue;
    }
    const Candidate best =
        Candidate::of<Isa>(block, at, 0, short_source)
            .or_better(Candidate::of<Isa>(block, at, 0, long_source), 0)
            .or_better(Candidate::of<Isa>(block, at, 1, next_source), -2)
            .or_better(Candidate::of<Isa>(block, at, 1, repeat_source), repeat_difference == 0 ? kRepeatHeadStart : -2);
    const size_t length = take<Isa>(best, block, to, at, distance);
    if (length == 0) continue;
    const size_t end = list_match(block, at, best.source(), length, literals, out);
    if (end >= stop) break;
    enter(at + 1);
    enter(at + 2);
    enter(end - 2);
    enter(end - 1);
    literals = at = end;
  }
  return out;
}

// The table holds every 16th position and every third one is looked up. The two steps share no factor, so they meet
// inside any repeat of 48 bytes and a hash.
template <class Isa>
Match* search_distant(SearchState& state, uint32_t from, uint32_t to, Match* out) {
  constexpr size_t kEntered = 16;
  constexpr size_t kLookedUp = 3;
  // Blocks are at most 2^26 bytes and entries are multiples of 16, which leaves 10 bits to spare most false compares.
  constexpr unsigned kTagBits = 10;
  constexpr uint32_t kTagMask = (1 << kTagBits) - 1;
  const uint8_t* const block = state.block;
  uint32_t* const table = state.positions;
  const Hasher hasher(8, state.bits + kTagBits);
  const auto hash = [&](size_t at) HFB_LAMBDA {
    return hasher(read<uint64_t>(block + at) * 0xC2B2AE3D27D4EB4F + read<uint64_t>(block + at + 8));
  };
  const size_t stop = search_stop(to);
  size_t indexed = state.indexed;
  size_t literals = from;
  for (size_t at = from; at < stop;) {
    for (; indexed < at; indexed += kEntered) {
      const size_t key = hash(indexed);
      table[key >> kTagBits] = static_cast<uint32_t>(indexed / kEntered << kTagBits | (key & kTagMask));
    }
    size_t end = at;
    for (const size_t round = smaller(stop, at + kEntered * kLookedUp); at < round; at += kLookedUp) {
      const size_t key = hash(at);
      const uint32_t entry = table[key >> kTagBits];
      if (HFB_LIKELY(((entry ^ key) & kTagMask) != 0)) continue;
      const size_t source = (entry >> kTagBits) * kEntered;
      if (source >= at) continue;
      const size_t length = length_at<Isa>(block, at, source, to);
      if (length + length_before(block, at, source, at - literals) < kShortestDistant) continue;
      literals = end = list_match(block, at, source, length, literals, out);
      break;
    }
    at = larger(at, end);
  }
  state.indexed = static_cast<uint32_t>(indexed);
  return out;
}

}  // namespace
}  // namespace hfb::kernels
