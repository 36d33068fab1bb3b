// The Huffman encoder. Symbols become ranks; then each branch of the tree writes one bit for every rank that reaches
// it and passes the two halves on, and each leaf packs what is left of their codes.
#pragma once

#include "kernels/loops/huffman/fields.hpp"
#include "kernels/loops/huffman/lists.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
struct ListSource {
  const uint8_t* list;

  template <size_t N>
  HFB_INLINE void read(size_t i, ByteVec<Isa> (&vectors)[N]) const {
    HFB_UNROLL
    for (size_t k = 0; k < N; ++k) vectors[k] = Isa::load(list + i + k * sizeof(ByteVec<Isa>));
  }

  HFB_INLINE void start_words(size_t /*i*/) const {}
  HFB_INLINE const uint8_t* operator()(size_t i) const { return list + i; }
  HFB_INLINE void finish() const {}
};

struct RankingInput {
  const Ranks& ranks;
  const uint8_t* symbols;
  size_t n;
  uint8_t* list;
  bool has_codes;
};

// Ranks the symbols a few words ahead of the root's split. The lookups wait on arithmetic and the split on its
// stores, so the two overlap.
template <class Isa, bool Narrow>
class RankingSource {
 public:
  HFB_INLINE explicit RankingSource(RankingInput* input)
      : rank_(input->ranks.of_symbol + (Narrow ? input->ranks.narrow_start : 0)),
        start_(Isa::splat(input->ranks.narrow_start)),
        symbols_(input->symbols),
        list_(input->list),
        whole_(input->n / kWord * kWord),
        input_(*input) {
    if (input->n != whole_) {
      __builtin_memset(list_ + whole_, symbols_[0], kWord);
      __builtin_memcpy(list_ + whole_, symbols_ + whole_, input->n - whole_);
      rank_word(list_, whole_);
    }
  }

  template <size_t N>
  HFB_INLINE void read(size_t i, ByteVec<Isa> (&vectors)[N]) {
    rank(symbols_ + i, vectors);
  }

  HFB_INLINE void start_words(size_t first) {
    for (size_t i = first; i < first + kLead && i < whole_; i += kWord) rank_word(symbols_, i);
  }

  HFB_INLINE const uint8_t* operator()(size_t i) {
    if (i + kLead < whole_) rank_word(symbols_, i + kLead);
    return list_ + i;
  }

  HFB_INLINE void finish() {
    input_.has_codes =
        all_below(largest_rank_, input_.ranks.count) && (!Narrow || all_below(largest_index_, kNarrowSymbols));
  }

 private:
  static constexpr size_t kStep = sizeof(ByteVec<Isa>);
  static constexpr size_t kVectors = kWord / kStep;
  static constexpr size_t kLead = 4 * kWord;

  HFB_INLINE static bool all_below(ByteVec<Isa> v, unsigned bound) {
    uint8_t word[kWord];
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) Isa::store(word + k * kStep, v);
    return bound == kSymbols || Isa::at_least(word, Isa::splat(static_cast<uint8_t>(bound))) == 0;
  }

  template <size_t N>
  HFB_INLINE void rank(const uint8_t* from, ByteVec<Isa> (&vectors)[N]) {
    HFB_UNROLL
    for (size_t k = 0; k < N; ++k) {
      vectors[k] = Isa::load(from + k * kStep);
      if constexpr (Narrow) {
        ByteVec<Isa> index[] = {vectors[k] - start_};
        largest_index_ = Isa::max(largest_index_, index[0]);
        rank_(index);
        vectors[k] = index[0];
      }
    }
    if constexpr (!Narrow) rank_(vectors);
    HFB_UNROLL
    for (size_t k = 0; k < N; ++k) largest_rank_ = Isa::max(largest_rank_, vectors[k]);
  }

  HFB_INLINE void rank_word(const uint8_t* from, size_t i) {
    ByteVec<Isa> vectors[kVectors];
    rank(from + i, vectors);
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) Isa::store(list_ + i + k * kStep, vectors[k]);
  }

  typename Isa::template Lookup<Narrow ? kNarrowBits : 8> rank_;
  ByteVec<Isa> start_;
  ByteVec<Isa> largest_rank_ = Isa::splat(uint8_t{0});
  ByteVec<Isa> largest_index_ = Isa::splat(uint8_t{0});
  const uint8_t* symbols_;
  uint8_t* list_;
  size_t whole_;
  RankingInput& input_;
};

template <class Isa>
struct TreeEncoder {
  const Tree& tree;
  uint8_t* out;
  const uint8_t* limit;
  Upcoming& upcoming;
  const bool& has_codes;  // known once the root has been split

  uint8_t* reserve(size_t size) {
    if (size > static_cast<size_t>(limit - out)) return nullptr;
    out += size;
    return out - size;
  }

  // The ones of each branch end up in `list`, so only the zeros need memory of their own.
  template <class Source, class Input>
  bool encode_branch(Node node, Input input, size_t n, uint8_t* list, uint8_t* spare) {
    const Node zero = tree.nodes[node.zero];
    const Node one = tree.nodes[node.zero + 1];
    uint8_t* bitmap = reserve(bytes_for(n));
    if (bitmap == nullptr) return false;
    if (zero.zero == 0 && zero.width == 0) {
      const size_t ones = split_list<Isa, false, Source>(input, n, one.first_rank, bitmap, nullptr, list, upcoming);
      return encode(one, ones, list, spare);
    }
    const size_t ones = split_list<Isa, true, Source>(input, n, one.first_rank, bitmap, spare, list, upcoming);
    const size_t zeros = n - ones;
    return encode(zero, zeros, spare, spare + round_up(zeros, kWord) + kSlack) && encode(one, ones, list, spare);
  }

  HFB_INLINE bool encode(Node node, size_t n, uint8_t* list, uint8_t* spare) {
    if (n == 0 || !has_codes) return true;
    if (node.zero != 0) return encode_branch<ListSource<Isa>>(node, list, n, list, spare);
    HFB_ASSERT(node.width >= 1 && node.width <= 7);
    uint8_t* fields = reserve(packed_size(n, node.width));
    if (fields == nullptr) return false;
    kPackers<Isa>[node.width - 1](list, n, node.first_rank, fields);
    return true;
  }
};

template <class Isa, bool Narrow>
bool encode_root(TreeEncoder<Isa>& encoder, RankingInput& input) {
  const Node root = encoder.tree.nodes[0];
  const size_t n = input.n;
  uint8_t* spare = input.list + round_up(n, kWord) + kSlack;
  if (root.zero != 0)
    return encoder.template encode_branch<RankingSource<Isa, Narrow>>(root, &input, n, input.list, spare);
  RankingSource<Isa, Narrow> source(&input);
  source.start_words(0);
  for (size_t i = 0; i < n; i += kWord) source(i);
  source.finish();
  return encoder.encode(root, n, input.list, spare);
}

template <class Isa>
Encoding encode(const Tree& tree, const Ranks& ranks, const uint8_t* symbols, size_t n, uint8_t* out,
                const uint8_t* limit, uint8_t* scratch, Upcoming& upcoming) {
  HFB_ASSERT(n != 0 && n <= kMaxPiece && out <= limit && ranks.count >= 2);
  RankingInput input{ranks, symbols, n, scratch, true};
  TreeEncoder<Isa> encoder{tree, out, limit, upcoming, input.has_codes};
  const bool fits = ranks.narrow ? encode_root<Isa, true>(encoder, input) : encode_root<Isa, false>(encoder, input);
  return {input.has_codes, fits ? encoder.out : nullptr};
}

}  // namespace
}  // namespace hfb::kernels
