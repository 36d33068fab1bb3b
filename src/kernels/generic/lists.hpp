// Splitting a list of symbols in two by a bitmap, and merging it again: the work of one branch of the tree.
#pragma once

#include "kernels/generic/basics.hpp"

namespace hfb::kernels {
namespace {

// Calls step(offset, valid) for each word of an n-bit bitmap; `valid` masks the bits that exist.
template <class Step>
HFB_INLINE void for_each_word(size_t n, Step step) {
  size_t i = 0;
  for (; i + kWord <= n; i += kWord) step(i, ~uint64_t{0});
  if (i < n) step(i, low_bits(n - i));
}

// Ranks from `threshold` up get a one and stay in `list`; the rest move to `zeros`, if kept. Returns the ones.
template <class Isa, bool KeepZeros>
size_t split_list(uint8_t* list, size_t n, uint8_t threshold, uint8_t* bitmap, uint8_t* zeros, Upcoming& upcoming) {
  const auto bound = Isa::splat(threshold);
  uint8_t* ones = list;
  Upcoming ahead = upcoming;
  for_each_word(
      n, [&](size_t i, uint64_t valid) __attribute__((always_inline)) {
        const uint64_t mask = Isa::at_least(list + i, bound) & valid;
        write(bitmap, mask);
        bitmap += sizeof mask;
        fetch_line(ahead);
        if constexpr (KeepZeros) {
          Isa::split(list + i, mask, zeros, ones);
        } else {
          Isa::keep_ones(list + i, mask, ones);
        }
      });
  upcoming = ahead;
  return static_cast<size_t>(ones - list);
}

// `ones` may lie inside `out`, if it starts at least as far in as `zeros` is long.
template <class Isa>
void merge_lists(const uint8_t* bitmap, size_t n, const uint8_t* zeros, const uint8_t* ones, uint8_t* out,
                 Upcoming& upcoming) {
  Upcoming ahead = upcoming;
  for (const uint8_t* end = out + n; out < end; out += kWord, bitmap += kWord / 8) {
    fetch_line(ahead);
    Isa::merge(bitmap, zeros, ones, out);
  }
  upcoming = ahead;
}

template <class Isa>
void merge_sparse(const uint8_t* bitmap, size_t n, uint8_t common, const uint8_t* others, uint8_t* out) {
  const auto filler = Isa::splat(common);
  for (const uint8_t* end = out + n; out < end; out += kWord, bitmap += kWord / 8) {
    Isa::merge_ones(bitmap, filler, others, out);
  }
}

template <class Isa>
size_t split_sparse(const uint8_t* symbols, size_t n, uint8_t common, uint8_t* bitmap, uint8_t* others) {
  const auto filler = Isa::splat(common);
  uint8_t* end = others;
  uint8_t last[kWord];
  __builtin_memset(last, common, kWord);
  __builtin_memcpy(last, symbols + n / kWord * kWord, n % kWord);
  for (size_t i = 0; i < n; i += kWord) {
    const uint8_t* word = i + kWord <= n ? symbols + i : last;
    const uint64_t mask = Isa::differs(word, filler);
    write(bitmap + i / 8, mask);
    Isa::keep_ones(word, mask, end);
  }
  return static_cast<size_t>(end - others);
}

template <class Isa>
size_t count_ones(const uint8_t* bitmap, size_t bits) {
  const size_t words = bits / kWord;
  const uint64_t last = read<uint64_t>(bitmap + 8 * words) & low_bits(bits % kWord);
  return Isa::count_ones(bitmap, words) + static_cast<size_t>(__builtin_popcountll(last));
}

}  // namespace
}  // namespace hfb::kernels
