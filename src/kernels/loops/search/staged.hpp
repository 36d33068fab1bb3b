// A search in stages, each of which is a loop without a branch that depends on the text. In prose, where matches are
// short and the greedy search mispredicts at every one, it takes about half as long. It does not try the last distance
// or skip inside a match, so it is the wrong one for text that is regular or very repetitive.
//
// On a CPU that is set not to speculate past stores, a load waits until the addresses of all earlier stores are known.
// So where an address depends on a load, a loop first loads for a whole group and only then stores.
#pragma once

#include "kernels/loops/search/compare.hpp"

namespace hfb::kernels {
namespace {

struct EveryByte {
  uint8_t values[256];
};

constexpr EveryByte kEveryByte = [] {
  EveryByte every{};
  for (size_t i = 0; i < 256; ++i) every.values[i] = static_cast<uint8_t>(i);
  return every;
}();

constexpr int32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

// It takes a window at a time. A place is an offset in the window, and one in about `state.depth` is entered and
// looked up.
template <class Isa>
class StagedSearch {
 public:
  HFB_INLINE StagedSearch(const SearchState& state, size_t from, size_t to, Match* out)
      : block_(state.block), state_(state), to_(to), literals_(from), out_(out) {}

  HFB_INLINE Match* run() {
    // A whole word of margin lets every stage read by vectors.
    for (window_ = larger(literals_, kBack); window_ + 2 * kWord <= to_; window_ = larger(window_, literals_)) {
      const size_t size = smaller(kWindow, (to_ - window_) / kWord * kWord - kWord);
      const size_t hits = keep_hits(look_up(pick_places(size)));
      measure(hits);
      list(keep_rising(weigh(keep_rising(hits))));
      window_ += size;
    }
    return out_;
  }

 private:
  static constexpr unsigned kPlaceBits = 11;
  static constexpr size_t kWindow = size_t{1} << kPlaceBits;
  static constexpr size_t kGroup = 4;
  static constexpr size_t kRoom = kWindow + 2 * kWord;
  // An entry of the table is a position, plus a byte of its hash shifted up by this much.
  static constexpr unsigned kTagShift = 24;
  // One comparison measures a hit, from this many bytes before its place.
  static constexpr size_t kBack = 10;
  static constexpr int32_t kCompared = 32;
  // An extent is one number. From the top, it has where a hit ends, counted from kBack before the window, then its
  // length in 6 bits, and its index among the hits.
  static constexpr unsigned kEndShift = kPlaceBits + 6;
  // A hit takes the place of the one before it if that leaves at most this many more literals.
  static constexpr int32_t kSpared = 2;
  // The shortest rest of a hit that is worth a match of its own.
  static constexpr int32_t kShortestRest = 6;

  using Numbers = PlainVec<int32_t, sizeof(ByteVec<Isa>)>;
  using Naturals = PlainVec<uint32_t, sizeof(Numbers)>;
  static constexpr size_t kLanes = sizeof(Numbers) / sizeof(int32_t);

  // The places where the step from one byte to the next is highest among its neighbours. Equal text has equal places.
  [[gnu::noinline]] size_t pick_places(size_t size) {
    constexpr size_t kStep = sizeof(ByteVec<Isa>);
    const uint8_t* const text = block_ + window_;
    const size_t spacing = state_.depth;
    HFB_ASSERT(spacing >= 2 && spacing <= 16);
    alignas(kWord) uint8_t steps[kRoom];
    const auto take_step = [&](size_t i) HFB_LAMBDA {
      Isa::store(steps + i, Isa::load(text + i + 1) + (Isa::load(text + i) ^ Isa::splat(uint8_t{0xFF})));
    };
    for (size_t i = 0; i < size; i += kStep) take_step(i);
    take_step(size + spacing - kStep);
    alignas(kWord) uint8_t below[kWindow];
    for (size_t i = 0; i < size; i += kWord) {
      constexpr size_t kVectors = kWord / kStep;
      ByteVec<Isa> highest[kVectors];
      HFB_UNROLL
      for (size_t v = 0; v < kVectors; ++v) highest[v] = Isa::load(steps + i + v * kStep);
      for (size_t k = 1; k < spacing; ++k) {
        HFB_UNROLL
        for (size_t v = 0; v < kVectors; ++v) highest[v] = Isa::max(highest[v], Isa::load(steps + i + v * kStep + k));
      }
      HFB_UNROLL
      for (size_t v = 0; v < kVectors; ++v) {
        Isa::store(below + i + v * kStep, highest[v] ^ Isa::load(steps + i + v * kStep + spacing / 2));
      }
    }
    uint64_t masks[kWindow / kWord];
    for (size_t i = 0; i < size; i += kWord) masks[i / kWord] = ~Isa::differs(below + i, Isa::splat(uint8_t{0}));

    // The places are listed as bytes, so each page of 256 is widened by itself.
    constexpr size_t kPage = sizeof kEveryByte;
    alignas(kWord) uint8_t lows[kRoom + kWord];
    size_t page_starts[kWindow / kPage + 1] = {};
    uint8_t* low = lows;
    for (size_t i = 0; i < size; i += kWord) {
      Isa::keep_ones(kEveryByte.values + i % kPage, masks[i / kWord], low);
      page_starts[i / kPage + 1] = static_cast<size_t>(low - lows);
    }
    __builtin_memset(low, 0, kWord);
    for (size_t page = 0; page * kPage < size; ++page) {
      for (size_t i = page_starts[page]; i < page_starts[page + 1]; i += kWord) {
        for (size_t k = 0; k < kWord; ++k) places_[i + k] = static_cast<uint32_t>(page * kPage) + lows[i + k];
      }
    }
    // Whole groups go on, and the few places that are left over are not missed.
    return static_cast<size_t>(low - lows) / kGroup * kGroup;
  }

  // Enters each place, and leaves the difference from the entry before it in distances_. That is small only if the
  // tags are equal.
  [[gnu::noinline]] size_t look_up(size_t count) {
    const uint8_t* const text = block_ + window_;
    uint32_t* const table = state_.positions;
    const Hasher hash(state_.hashed, state_.bits + 32 - kTagShift);
    uint32_t* const slots = hits_;
    uint32_t* const entries = distances_ + 1;
    for (size_t i = 0; i < count; i += kGroup) {
      HFB_UNROLL
      for (size_t k = i; k < i + kGroup; ++k)
        slots[k] = opaque(static_cast<uint32_t>(hash(read<uint64_t>(text + places_[k]))));
    }
    const auto window = static_cast<uint32_t>(window_);
    for (size_t i = 0; i < count; i += kLanes) {
      const auto hashes = read<Naturals>(slots + i);
      write(entries + i, (hashes << kTagShift) + read<Naturals>(places_ + i) + window);
      write(slots + i, hashes >> (32 - kTagShift));
    }
    constexpr size_t kAhead = 16;
    for (size_t k = 0; k < kAhead; ++k) slots[count + k] = 0;
    for (size_t i = 0; i < count; i += kGroup) {
      size_t slot[kGroup];
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) slot[k] = opaque(size_t{slots[i + k]});
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) {
        __builtin_prefetch(table + slots[i + k + kAhead]);
        const uint32_t entry = entries[i + k];
        const uint32_t before = table[slot[k]];
        table[slot[k]] = entry;
        entries[i + k] = opaque(entry - before);
      }
    }
    return count;
  }

  // A hit is a distance and a place in one number. One with the distance of the place before is mostly the same match.
  [[gnu::noinline]] size_t keep_hits(size_t count) {
    const auto reach = static_cast<uint32_t>(window_ - kBack);
    distances_[0] = 0;
    for (size_t i = 0; i < count; i += kLanes) {
      const auto distance = read<Naturals>(distances_ + i + 1);
      const auto place = read<Naturals>(places_ + i);
      const auto is_hit = (distance - 1 < place + reach) & (distance >> (32 - kPlaceBits) == 0) &
                          (distance != read<Naturals>(distances_ + i));
      write(hits_ + i, (distance << kPlaceBits | place) & reinterpret_cast<Naturals>(is_hit));
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i += kGroup) {
      uint32_t hit[kGroup];
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) hit[k] = opaque(hits_[i + k]);
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) hits_[kept] = hit[k], kept += hit[k] != 0 ? 1 : 0;
    }
    return kept;
  }

  // A float's exponent is the index of the highest bit. The numbers here are positive, and convert exactly.
  HFB_INLINE static Numbers highest_bit(Numbers bits) {
    return (reinterpret_cast<Numbers>(__builtin_convertvector(bits, PlainVec<float, sizeof(Numbers)>)) >> 23) - 127;
  }

  // Gives each hit its extent, as far as one comparison tells. Its bar lets it stay only if it reaches further than
  // all hits before it.
  [[gnu::noinline]] void measure(size_t count) {
    const uint8_t* const text = block_ + window_ - kBack;
#pragma GCC unroll 2
    for (size_t i = 0; i < count; ++i) {
      const uint8_t* const here = text + hits_[i] % kWindow;
      bars()[i] = opaque(Isa::equal_places(here, here - hits_[i] / kWindow));
    }
    auto index = read<Numbers>(kLaneNumbers);
    for (size_t i = 0; i < count; i += kLanes, index += int32_t{kLanes}) {
      const Naturals unequal = ~read<Naturals>(bars() + i);
      const auto behind = reinterpret_cast<Numbers>(unequal % (1U << kBack) * 2 + 1);
      const auto ahead = reinterpret_cast<Numbers>(unequal >> kBack | 1U << (kCompared - kBack));
      const Numbers last = highest_bit(ahead & -ahead) + int32_t{kBack};
      const Numbers end = (read<Numbers>(hits_ + i) & int32_t{kWindow - 1}) + last;
      const Numbers bar = end << kEndShift | (last - highest_bit(behind)) << kPlaceBits;
      write(bars() + i, bar);
      write(extents() + i, bar | index);
    }
  }

  // Keeps each extent whose bar is higher than the last extent that was kept.
  [[gnu::noinline]] size_t keep_rising(size_t count) {
    for (size_t k = 0; k < kGroup; ++k) bars()[count + k] = extents()[count + k] = 0;
    size_t kept = 0;
    auto last = static_cast<uint32_t>(larger(literals_, window_ - kBack) - (window_ - kBack)) << kEndShift;
    for (size_t i = 0; i < count; i += kGroup) {
      uint32_t bar[kGroup];
      uint32_t extent[kGroup];
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) bar[k] = opaque(bars()[i + k]), extent[k] = opaque(extents()[i + k]);
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) {
        extents()[kept] = extent[k];
        kept += opaque(last) < bar[k] ? 1 : 0;
        last = last < bar[k] ? extent[k] : last;
      }
    }
    return kept;
  }

  // Sets the bars so that a hit stays only if enough of it is left after the match before it, and if the next hit,
  // which reaches further, cannot take its place.
  [[gnu::noinline]] size_t weigh(size_t count) {
    extents()[count] = uint32_t{2 * kWindow} << kEndShift;
    const auto start_of = [](Numbers extent) HFB_LAMBDA { return (extent >> kEndShift) - (extent >> kPlaceBits & 63); };
    for (size_t i = 0; i < count; i += kLanes) {
      const auto extent = read<Numbers>(extents() + i);
      const Numbers taken_over = start_of(read<Numbers>(extents() + i + 1)) - kSpared;
      const Numbers too_short = (extent >> kEndShift) - (kShortestRest - 1);
      const Numbers bar = taken_over < too_short ? taken_over : too_short;
      write(bars() + i, (bar & (taken_over > start_of(extent))) << kEndShift);
    }
    return count;
  }

  [[gnu::noinline]] void list(size_t count) {
    const uint8_t* const block = block_;
    const size_t origin = window_ - kBack;
    size_t literals = literals_;
    Match* out = out_;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t extent = extents()[i];
      const uint32_t hit = hits_[extent % kWindow];
      const size_t distance = hit / kWindow;
      size_t end = origin + (extent >> kEndShift);
      const size_t start = larger(end - (extent >> kPlaceBits & 63), literals);
      if (HFB_UNLIKELY((extent >> kEndShift) - hit % kWindow == kCompared) && end > literals) {
        end += common_length<Isa>(block + end, block + end - distance, to_ - end);
      }
      if (HFB_UNLIKELY(end < start + kShortestMatch)) continue;
      *out++ = make_match(start, end - start, distance);
      literals = end;
    }
    literals_ = literals;
    out_ = out;
  }

  // The later stages use the memory of the earlier ones.
  HFB_INLINE uint32_t* extents() { return places_; }
  HFB_INLINE uint32_t* bars() { return distances_; }

  const uint8_t* block_;
  const SearchState& state_;
  size_t to_;
  size_t literals_;  // where the last match ends
  size_t window_ = 0;
  Match* out_;
  alignas(kWord) uint32_t places_[kRoom];
  alignas(kWord) uint32_t distances_[kRoom];
  alignas(kWord) uint32_t hits_[kRoom];
};

template <class Isa>
Match* search_staged(SearchState& state, uint32_t from, uint32_t to, Match* out) {
  return StagedSearch<Isa>(state, from, to, out).run();
}

}  // namespace
}  // namespace hfb::kernels
