// The search of the high levels. It keeps many positions for each hash, prices what they offer, and puts a match off
// if one of the next positions offers more.
#pragma once

#include "kernels/loops/search/compare.hpp"

namespace hfb::kernels {
namespace {

// Prices are in quarters of a bit. A byte of text that a match covers saves about 4.5 bits. A sequence costs its token
// and the code of its distance, and a little more for its decoding time. A recent distance has no further bits.
constexpr int kByteSaving = 18;
constexpr int kSequencePrice = 32;
constexpr int kRecentPrice = 8;
// For each byte that becomes a literal when a match is put off.
constexpr int kWaitingPrice = 4;

// A match this long is taken at once.
constexpr size_t kLongEnough = 96;

// How many of the last distances are tried at each position. Older ones are still cheap if the row offers them.
constexpr int kRecentTried = kMatchesLookedBack;

template <class Isa>
class RowSearch {
 public:
  HFB_INLINE RowSearch(const SearchState& state, size_t to)
      : block_(state.block),
        positions_(state.positions),
        tags_(reinterpret_cast<uint8_t*>(state.second)),
        hash_(state.hashed, state.bits - kRowBits + 8),
        depth_(state.depth),
        indexed_(state.indexed),
        to_(to) {}

  // What a match saves over coding its bytes some other way.
  struct Offer {
    int saving = 0;
    size_t length = 0;
    size_t distance = 0;
  };

  [[nodiscard]] size_t indexed() const { return indexed_; }

  // The best match at `at` that saves more than `least`. `earlier` is the end of the matches so far.
  HFB_INLINE Offer best_at(size_t at, const Match* earlier, int least) {
    enter_up_to(at);
    Offer best{least, kShortestMatch - 1, 0};
    const auto word = read<uint32_t>(block_ + at);
    HFB_UNROLL
    for (int back = 1; back <= kRecentTried; ++back) {
      const size_t distance = earlier[-back].distance;
      if (read<uint32_t>(block_ + at - distance) == word) offer(at, distance, kRecentPrice + 2 * back, best);
    }

    const size_t key = key_at(at);
    const size_t row = row_of(key);
    const unsigned newest = tags_[row + kHead];
    const uint32_t places = Isa::places_of(tags_ + row, static_cast<uint8_t>(key)) & low_bits(kHead);
    uint32_t sources[kRowEntries];
    size_t count = 0;
    for (uint32_t rest = places >> newest | places << (-newest % kRowEntries); rest != 0 && count < depth_;
         rest &= rest - 1) {
      sources[count] = positions_[row + (newest + static_cast<unsigned>(__builtin_ctz(rest))) % kRowEntries];
      __builtin_prefetch(block_ + sources[count++]);
    }
    // Older ones cost more, so they have to be longer. This keeps the compare of their last bytes inside the block.
    for (size_t i = 0; i < count && at + best.length < to_; ++i) {
      const size_t tail = best.length - (kShortestMatch - 1);
      if (read<uint32_t>(block_ + sources[i] + tail) != read<uint32_t>(block_ + at + tail)) continue;
      const size_t distance = at - sources[i];
      offer(at, distance, 4 * (64 - __builtin_clzll(distance)), best);
    }
    return best;
  }

 private:
  static constexpr unsigned kRowBits = 5;
  static_assert(kRowEntries == 1 << kRowBits);
  static constexpr unsigned kHead = kRowEntries - 1;
  // Rows are fetched this many positions before they are needed.
  static constexpr size_t kAhead = 8;
  // Of a longer gap, which is a long match or a stretch without any, only the two ends are entered.
  static constexpr size_t kLongestGap = 256;

  HFB_INLINE size_t key_at(size_t at) const { return hash_(read<uint64_t>(block_ + at)); }
  HFB_INLINE static size_t row_of(size_t key) { return key >> 8 << kRowBits; }

  HFB_INLINE void offer(size_t at, size_t distance, int distance_price, Offer& best) const {
    const size_t length = length_at<Isa>(block_, at, at - distance, to_);
    const int saving = static_cast<int>(length) * kByteSaving - distance_price - kSequencePrice;
    if (saving > best.saving && length >= kShortestMatch) best = {saving, length, distance};
  }

  HFB_INLINE void enter(size_t at) {
    const size_t ahead = row_of(key_at(at + kAhead));
    __builtin_prefetch(tags_ + ahead);
    __builtin_prefetch(positions_ + ahead);
    __builtin_prefetch(positions_ + ahead + kRowEntries / 2);
    const size_t key = key_at(at);
    const size_t row = row_of(key);
    const unsigned newest = tags_[row + kHead];
    const unsigned place = (newest == 0 ? kHead : newest) - 1;
    tags_[row + kHead] = static_cast<uint8_t>(place);
    tags_[row + place] = static_cast<uint8_t>(key);
    positions_[row + place] = static_cast<uint32_t>(at);
  }

  HFB_INLINE void enter_up_to(size_t at) {
    if (HFB_UNLIKELY(at > indexed_ + kLongestGap)) {
      for (size_t i = 0; i < kLongestGap / 2; ++i) enter(indexed_ + i);
      indexed_ = at - kLongestGap / 4;
    }
    for (; indexed_ < at; ++indexed_) enter(indexed_);
  }

  const uint8_t* block_;
  uint32_t* positions_;
  uint8_t* tags_;
  Hasher hash_;
  size_t depth_;
  size_t indexed_;
  size_t to_;
};

template <class Isa>
Match* search_rows(SearchState& state, uint32_t from, uint32_t to, Match* out) {
  RowSearch<Isa> search(state, to);
  const size_t stop = search_stop(to);
  const size_t patience = state.patience;
  size_t literals = from;
  typename RowSearch<Isa>::Offer held;
  size_t held_at = 0;
  for (size_t at = larger<size_t>(from, 1); at < stop || held.distance != 0;) {
    if (at < stop) {
      const int least = held.distance == 0 ? 0 : held.saving + static_cast<int>(at - held_at) * kWaitingPrice;
      const auto offer = search.best_at(at, out, least);
      if (offer.distance != 0) held = offer, held_at = at;
      if (held.distance == 0) {
        at += 1 + ((at - literals) % kStepsRestart >> (kStepGrowth + 2));
        continue;
      }
      if (++at <= held_at + patience && held.length < kLongEnough) continue;
    }
    literals = at = list_match(state.block, held_at, held_at - held.distance, held.length, literals, out);
    held = {};
  }
  state.indexed = static_cast<uint32_t>(search.indexed());
  return out;
}

}  // namespace
}  // namespace hfb::kernels
