// Hashing and comparing, for all the searches.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/search_loops.hpp"

namespace hfb::kernels {
namespace {

// The first position at which a search that ends at `to` does not look. So it can compare a whole vector at any
// position that it tries, and at the next few.
HFB_INLINE size_t search_stop(size_t to) { return to - smaller<size_t>(to, 36); }

// Hashes the first `bytes` of a word. Shifting the odd multiplier up drops the other bytes at no cost.
class Hasher {
 public:
  HFB_INLINE Hasher(unsigned bytes, unsigned bits)
      : multiplier_(uint64_t{0x9E3779B185EBCA87} << (64 - 8 * bytes)), shift_(64 - bits) {}

  HFB_INLINE size_t operator()(uint64_t word) const { return word * multiplier_ >> shift_; }

 private:
  uint64_t multiplier_;
  unsigned shift_;
};

template <class Isa>
size_t common_length(const uint8_t* a, const uint8_t* b, size_t most) {
  size_t length = 0;
  for (; length + 32 <= most; length += 32) {
    const size_t same = Isa::first_difference(a + length, b + length);
    if (same != 32) return length + same;
  }
  while (length < most && a[length] == b[length]) ++length;
  return length;
}

// The whole length of a match, given its length within the first vector.
template <class Isa>
HFB_INLINE size_t extended(const uint8_t* block, size_t at, size_t source, size_t to, size_t length) {
  HFB_ASSERT(at + 32 <= to);
  if (HFB_LIKELY(length != 32)) return length;
  for (; at + length + 32 <= to; length += 32) {
    const size_t same = Isa::first_difference(block + at + length, block + source + length);
    if (same != 32) return length + same;
  }
  // The last vector overlaps bytes that are known to match.
  const size_t last = to - at - 32;
  return last + Isa::first_difference(block + at + last, block + source + last);
}

// The length of the match from `source` at `at`, which lies before the search's stop or just after it.
template <class Isa>
HFB_INLINE size_t length_at(const uint8_t* block, size_t at, size_t source, size_t to) {
  return extended<Isa>(block, at, source, to, Isa::first_difference(block + at, block + source));
}

// How many bytes before `at` match too: at most `room`.
HFB_INLINE size_t length_before(const uint8_t* block, size_t at, size_t source, size_t room) {
  size_t length = 0;
  if (HFB_LIKELY(source >= 8)) {
    // The low bit stops the count at 7 bytes, without a branch.
    const uint64_t difference = read<uint64_t>(block + at - 8) ^ read<uint64_t>(block + source - 8);
    length = smaller(static_cast<size_t>(__builtin_clzll(difference | 1)) / 8, room);
    if (HFB_LIKELY(length < 7)) return length;
  }
  while (length < smaller(room, source) && block[at - length - 1] == block[source - length - 1]) ++length;
  return length;
}

HFB_INLINE Match make_match(size_t start, size_t length, size_t distance) {
  HFB_ASSERT(length >= kShortestMatch && distance >= 1 && distance <= start);
  // Left alone, the compiler gathers these in a vector, which takes longer than three stores.
  return {opaque(static_cast<uint32_t>(start)), opaque(static_cast<uint32_t>(length)), static_cast<uint32_t>(distance)};
}

// Lists a match with what it gains backwards, as far as `literals`, the end of the last one. Returns its own end.
// A match is short or points forward only if another thread changes the input, and is then dropped.
HFB_INLINE size_t list_match(const uint8_t* block, size_t at, size_t source, size_t length, size_t literals,
                             Match*& out) {
  if (HFB_UNLIKELY(length < kShortestMatch || source >= at)) return at + 1;
  const size_t before = length_before(block, at, source, at - literals);
  *out++ = make_match(at - before, length + before, at - source);
  return at + length;
}

}  // namespace
}  // namespace hfb::kernels
