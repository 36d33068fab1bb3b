// Split and merge for instruction sets that have a 16-byte shuffle but no compress or expand: the shuffle's
// control comes from tables indexed by the bytes of the mask.
#pragma once

#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

// A merge control holds i to take byte i of the ones, and ~j to take byte j of the zeros. A shuffle gives 0 for the
// latter, so one shuffle by the control and one by its complement fill disjoint bytes. For the second byte of the
// mask, both i and ~j grow by the ones in the first, so its control is the sum of two entries.
//
// A split control puts the ones at the front and the zeros, reversed, at the back. The first byte of the mask fills
// both ends; the second fills the 8 bytes between them, with an entry that is loaded from just the right offset.
struct ShuffleTables {
  alignas(64) uint8_t merge_first[256][16];
  uint8_t merge_second[256][8];
  uint8_t split_first[256][16];
  uint8_t split_second[256][32];  // 8 bytes between zeros; so wide that no load crosses a 32-byte boundary
  alignas(16) uint8_t reversed[16];
};

constexpr ShuffleTables make_shuffle_tables() {
  ShuffleTables tables{};
  for (unsigned mask = 0; mask < 256; ++mask) {
    uint8_t ones = 0;
    uint8_t zeros = 0;
    for (uint8_t bit = 0; bit < 8; ++bit) {
      const bool one = (mask >> bit & 1) != 0;
      tables.merge_first[mask][bit] = one ? ones : static_cast<uint8_t>(~zeros);
      tables.merge_second[mask][bit] = one ? ones : static_cast<uint8_t>(~(zeros + 8));
      tables.split_first[mask][one ? ones : 15 - zeros] = bit;
      tables.split_second[mask][one ? 8 + ones : 15 - zeros] = 8 + bit;
      ++(one ? ones : zeros);
    }
    for (unsigned bit = 8; bit < 16; ++bit) tables.merge_first[mask][bit] = ones;
  }
  for (uint8_t i = 0; i < 16; ++i) tables.reversed[i] = 15 - i;
  return tables;
}

constexpr ShuffleTables kShuffles = make_shuffle_tables();

// `Half` supplies 16-byte vectors and their moves, the shuffles, and two counts of set bits.
template <class Half>
struct ShuffleLists {
  HFB_INLINE static auto merge_control(size_t mask) {
    return Half::load_high(kShuffles.merge_second[mask >> 8]) + Half::load(kShuffles.merge_first[mask & 0xFF]);
  }

  HFB_INLINE static void merge(const uint8_t* bitmap, const uint8_t*& zeros, const uint8_t*& ones, uint8_t* out) {
    const uint8_t* zeros_less_offset = zeros;
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 16) {
      const size_t mask = read<uint16_t>(bitmap + i / 8);
      Half::store(out + i,
                  Half::shuffle_both(Half::load(ones), Half::load(zeros_less_offset + i), merge_control(mask)));
      const size_t taken = Half::ones_in_pair(mask);
      ones += taken;
      zeros_less_offset = opaque(zeros_less_offset - taken);
    }
    zeros = zeros_less_offset + kWord;
  }

  template <class Bytes>
  HFB_INLINE static void merge_ones(const uint8_t* bitmap, Bytes filler, const uint8_t*& ones, uint8_t* out) {
    const auto common = Half::narrow(filler);
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 16) {
      const size_t mask = read<uint16_t>(bitmap + i / 8);
      Half::store(out + i, Half::shuffle_over(Half::load(ones), common, merge_control(mask)));
      ones += Half::ones_in_pair(mask);
    }
  }

  // Takes the 16 bytes at `bit`, and tells how many are ones.
  HFB_INLINE static auto partition(const uint8_t* in, uint64_t mask, size_t bit, size_t& taken) {
    const size_t first = scaled_byte<4>(mask, bit);
    const size_t second = scaled_byte<5>(mask, bit + 8);
    const auto* tables = reinterpret_cast<const uint8_t*>(&kShuffles);
    const auto ends = Half::load(tables + offsetof(ShuffleTables, split_first) + first);
    const size_t before = Half::template ones_in_scaled<4>(first);
    const auto middle = Half::load(tables + (offsetof(ShuffleTables, split_second) + 8 + opaque(second - before)));
    taken = before + Half::template ones_in_scaled<5>(second);
    return Half::shuffle(Half::load(in + bit), middle | ends);
  }

  HFB_INLINE static void split(const uint8_t* in, uint64_t mask, uint8_t*& zeros, uint8_t*& ones) {
    const auto reversed = Half::load(kShuffles.reversed);
    uint8_t* zeros_less_offset = zeros;
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 16) {
      size_t taken = 0;
      const auto parts = partition(in, mask, i, taken);
      Half::store(ones, parts);
      Half::store(zeros_less_offset + i, Half::shuffle(parts, reversed));
      ones += taken;
      zeros_less_offset = opaque(zeros_less_offset - taken);
    }
    zeros = zeros_less_offset + kWord;
  }

  HFB_INLINE static void keep_ones(const uint8_t* in, uint64_t mask, uint8_t*& ones) {
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 16) {
      size_t taken = 0;
      Half::store(ones, partition(in, mask, i, taken));
      ones += taken;
    }
  }

  // The mask's byte at `bit`, shifted up to the offset of its table entry, in two instructions.
  template <size_t Shift>
  HFB_INLINE static size_t scaled_byte(uint64_t mask, size_t bit) {
    const size_t turn = (bit - Shift) % 64;
    return (mask >> turn | mask << (64 - turn)) & size_t{0xFF} << Shift;
  }
};

}  // namespace
}  // namespace hfb::kernels
