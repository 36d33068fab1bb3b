// Splitting a list of symbols in two by a bitmap, and merging it again: the work of one branch of the tree.
#pragma once

#include "kernels/huffman_loops.hpp"
#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
constexpr bool kHasGroups = requires {
  Isa::kGroup;
};

// Writes a one for each of n ranks that is at least `threshold`, and lists those in `ones` and the rest, if kept, in
// `zeros`. Returns the number of ones. A `Source` gives groups of words, and after `start_words` single ones. It may
// read them from `ones`.
template <class Isa, bool KeepZeros, class Source, class Input>
size_t split_list(Input input, size_t n, uint8_t threshold, uint8_t* bitmap, uint8_t* zeros, uint8_t* ones,
                  Upcoming& upcoming) {
  Source source{input};
  const auto bound = Isa::splat(threshold);
  const uint8_t* first_one = ones;
  Fetcher fetcher(upcoming, n, bitmap);
  const auto deal = [&](const uint8_t* word, uint64_t mask) HFB_LAMBDA {
    if constexpr (KeepZeros) {
      Isa::split(word, mask, zeros, ones);
    } else {
      Isa::keep_ones(word, mask, ones);
    }
    write(bitmap, mask);
    bitmap += sizeof mask;
    fetcher.step();
  };
  size_t i = 0;
  if constexpr (kHasGroups<Isa>) {
    for (; i + Isa::kGroup * kWord < n; i += Isa::kGroup * kWord, bitmap += Isa::kGroup * sizeof(uint64_t)) {
      ByteVec<Isa> words[Isa::kGroup];
      source.read(i, words);
      Isa::template split_group<KeepZeros>(words, bound, bitmap, zeros, ones);
      fetcher.step<Isa::kGroup>();
    }
  }
  // Each mask is made a round ahead, since all that follows waits for it.
  source.start_words(i);
  const uint8_t* word = source(i);
  uint64_t mask = Isa::at_least(word, bound);
  for (; i + kWord < n; i += kWord) {
    const uint8_t* next = source(i + kWord);
    const uint64_t next_mask = Isa::at_least(next, bound);
    deal(word, mask);
    word = next, mask = next_mask;
  }
  deal(word, mask & ~uint64_t{0} >> (i + kWord - n));
  source.finish();
  return static_cast<size_t>(ones - first_one);
}

// `ones` may lie inside `out`, if it starts at least as far in as `zeros` is long.
template <class Isa>
void merge_lists(const uint8_t* bitmap, size_t n, const uint8_t* zeros, const uint8_t* ones, uint8_t* out,
                 Upcoming& upcoming) {
  Fetcher fetcher(upcoming, n, bitmap);
  const uint8_t* end = out + n;
  if constexpr (kHasGroups<Isa>) {
    for (size_t groups = n / (Isa::kGroup * kWord); groups != 0; --groups) {
      Isa::template merge<Isa::kGroup>(bitmap, zeros, ones, out);
      fetcher.step<Isa::kGroup>();
      out += Isa::kGroup * kWord, bitmap += Isa::kGroup * kWord / 8;
    }
  }
  for (; out < end; out += kWord, bitmap += kWord / 8) {
    Isa::merge(bitmap, zeros, ones, out);
    fetcher.step();
  }
}

template <class Isa>
void merge_sparse(const uint8_t* bitmap, size_t n, uint8_t common, const uint8_t* others, uint8_t* out,
                  Upcoming& upcoming) {
  const auto filler = Isa::splat(common);
  Fetcher fetcher(upcoming, n, bitmap);
  const uint8_t* end = out + n;
  if constexpr (kHasGroups<Isa>) {
    for (size_t groups = n / (Isa::kGroup * kWord); groups != 0; --groups) {
      Isa::template merge_ones<Isa::kGroup>(bitmap, filler, others, out);
      fetcher.step<Isa::kGroup>();
      out += Isa::kGroup * kWord, bitmap += Isa::kGroup * kWord / 8;
    }
  }
  for (; out < end; out += kWord, bitmap += kWord / 8) {
    Isa::merge_ones(bitmap, filler, others, out);
    fetcher.step();
  }
}

template <class Isa>
size_t split_sparse(const uint8_t* symbols, size_t n, uint8_t common, uint8_t* bitmap, uint8_t* others) {
  const auto filler = Isa::splat(common);
  uint8_t last[kWord];
  __builtin_memset(last, common, kWord);
  __builtin_memcpy(last, symbols + n / kWord * kWord, n % kWord);
  uint8_t* end = others;
  for (size_t i = 0; i < n; i += kWord, bitmap += kWord / 8) {
    const uint8_t* word = i + kWord <= n ? symbols + i : last;
    const uint64_t mask = Isa::differs(word, filler);
    Isa::keep_ones(word, mask, end);
    write(bitmap, mask);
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
