// The algorithms in loops/ are written once, over a class `Isa` that each instruction set defines in this folder. All
// of it has internal linkage, so that the linker cannot swap one instruction set's code into another's.
//
//   Vec<T>                         a vector of unsigned T, with + - & | ^ and shifts (T wider than a byte)
//   load, store, splat<T>, as<T>   moves and casts
//   max(a, b)                      of bytes or of pairs
//   Lookup<Bits>(table)(vectors)   replaces indexes, which are in range, by entries of a table of 2^Bits bytes
//   at_least(p, v), differs(p, v)  one bit for each of 64 bytes
//   split, keep_ones               deal 64 bytes to two lists by a mask, or only to the second
//   merge, merge_ones              the reverse; merge_ones takes a constant for the first list
//   kGroup, split_group            optional: that many words at once, which merge and merge_ones then take too
//   count_ones(p, words)           set bits in 64-bit words
//   zip, unzip                     interleave the bytes of two vectors, and back
//   after_zips, before_unzips      put 128-bit parts in order, where zip and unzip stay inside them
//   running_sum<T>, splat_last<T>  for undoing differences
//   wide_products(v, factor)       of the low half of each 64-bit number
//   high_products(v, factor)       the high half of each 16-bit number's product
//
// And on 32 bytes, whatever the size of a vector:
//
//   first_difference(a, b)         the index of the first byte that differs, or 32
//   equal_places(a, b)             one bit for each byte that is the same in both
//   places_of(p, value)            one bit for each byte that has this value
//   copy_32(to, from)              reads all of them before it writes any
//   append_fields(...)             for 8 numbers: shifts a lead up by a width, fills in bits, and takes off a bias
//   place_of_largest(lanes)        the first index of the largest of 32 16-bit numbers
//
// And on 16 bytes:
//
//   top_bits_16(v)                 one bit for each byte, all of which are 00 or FF
//   pick_16(v, picks)              for each pick, that byte of v, or 0 for a pick of 80
#pragma once

#include "base/assert.hpp"
#include "kernels/kernel.hpp"

#define HFB_INLINE [[gnu::always_inline]] inline
#define HFB_LAMBDA __attribute__((always_inline))
#define HFB_LIKELY(condition) __builtin_expect(static_cast<bool>(condition), 1)
#define HFB_UNLIKELY(condition) __builtin_expect(static_cast<bool>(condition), 0)
#define HFB_UNROLL _Pragma("GCC unroll 16")

namespace hfb::kernels {
namespace {

// Symbols for each word of a bitmap.
constexpr size_t kWord = 64;

template <class Isa>
using ByteVec = typename Isa::template Vec<uint8_t>;

// The compiler's own vectors, for the comparisons and conversions that `Isa` does not name.
template <class T, size_t Size>
struct PlainVector {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias
  typedef T Type __attribute__((vector_size(Size)));
};

template <class T, size_t Size>
using PlainVec = typename PlainVector<T, Size>::Type;

using Sixteen = PlainVec<uint8_t, 16>;

template <class T>
HFB_INLINE T read(const void* from) {
  T value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
HFB_INLINE void write(void* to, const T& value) {
  __builtin_memcpy(to, &value, sizeof value);
}

template <class T>
constexpr T smaller(T a, T b) {
  return a < b ? a : b;
}

template <class T>
constexpr T larger(T a, T b) {
  return a < b ? b : a;
}

constexpr size_t round_up(size_t n, size_t step) { return (n + step - 1) / step * step; }
constexpr size_t bytes_for(size_t bits) { return (bits + 7) / 8; }
constexpr uint64_t low_bits(size_t n) { return (uint64_t{1} << n) - 1; }

// Moves the bits of each byte up (or down, if Shift is negative) and keeps those in Mask.
template <class Isa, int Shift, unsigned Mask>
HFB_INLINE ByteVec<Isa> shifted(ByteVec<Isa> bytes) {
  auto pairs = Isa::template as<uint16_t>(bytes);
  if constexpr (Shift > 0) pairs = pairs << Shift;
  if constexpr (Shift < 0) pairs = pairs >> -Shift;
  return Isa::template as<uint8_t>(pairs) & Isa::splat(static_cast<uint8_t>(Mask));
}

// Claims the share of the upcoming memory that goes with a list of n symbols, and fetches some of it for each word.
class Fetcher {
 public:
  // With no share left it fetches `idle` over and over, which is cheaper than a branch as long as that is mapped.
  HFB_INLINE Fetcher(Upcoming& upcoming, size_t n, const uint8_t* idle) : next_(idle) {
    const size_t share = (n + kWord - 1) / kWord * upcoming.pace;
    if (share == 0 || share > upcoming.size) return;
    next_ = upcoming.next;
    pace_ = upcoming.pace;
    upcoming.next += share;
    upcoming.size -= share;
  }

  template <size_t Words = 1>
  HFB_INLINE void step() {
    HFB_UNROLL
    for (size_t k = 0; k < Words; ++k, next_ += pace_) __builtin_prefetch(next_, 0, 2);
  }

 private:
  const uint8_t* next_;
  size_t pace_ = 0;
};

// Hides where a value came from, so that the compiler cannot rearrange its arithmetic into more instructions.
template <class T>
HFB_INLINE T opaque(T value) {
  asm("" : "+r"(value));
  return value;
}

// For instruction sets whose zip and unzip cross the whole vector.
struct WholeVectorZips {
  template <class Vectors>
  HFB_INLINE static void after_zips(Vectors& /*v*/) {}
  template <class Vectors>
  HFB_INLINE static void before_unzips(Vectors& /*v*/) {}
};

}  // namespace
}  // namespace hfb::kernels
