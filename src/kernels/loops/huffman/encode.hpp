// The Huffman encoder. Symbols become ranks; then each branch of the tree writes one bit for every rank that reaches
// it and passes the two halves on, and each leaf packs what is left of their codes.
#pragma once

#include "kernels/loops/huffman/fields.hpp"
#include "kernels/loops/huffman/lists.hpp"

namespace hfb::kernels {
namespace {

struct ListSource {
  const uint8_t* list;

  HFB_INLINE const uint8_t* operator()(size_t i) const { return list + i; }
  HFB_INLINE void finish() const {}
};

// Ranks the symbols a few words ahead of the root's split. The lookups wait on arithmetic and the split on its
// stores, so the two overlap.
template <class Isa>
class RankingSource {
 public:
  struct Input {
    const Ranks& ranks;
    const uint8_t* symbols;
    size_t n;
    uint8_t* list;
    bool has_codes;
  };

  HFB_INLINE explicit RankingSource(Input* input)
      : rank_(input->ranks.of_symbol), symbols_(input->symbols), list_(input->list), input_(*input) {
    const size_t n = input->n;
    whole_ = n / kWord * kWord;
    if (n != whole_) {
      __builtin_memset(list_ + whole_, symbols_[0], kWord);
      __builtin_memcpy(list_ + whole_, symbols_ + whole_, n - whole_);
      rank_word(list_, whole_);
    }
    for (size_t i = 0; i < kLead && i < whole_; i += kWord) rank_word(symbols_, i);
  }

  HFB_INLINE const uint8_t* operator()(size_t i) {
    if (i + kLead < whole_) rank_word(symbols_, i + kLead);
    return list_ + i;
  }

  HFB_INLINE void finish() {
    uint8_t word[kWord];
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) Isa::store(word + k * kStep, largest_);
    const unsigned count = input_.ranks.count;
    input_.has_codes = count == kSymbols || Isa::at_least(word, Isa::splat(static_cast<uint8_t>(count))) == 0;
  }

 private:
  static constexpr size_t kStep = sizeof(ByteVec<Isa>);
  static constexpr size_t kVectors = kWord / kStep;
  static constexpr size_t kLead = 4 * kWord;

  HFB_INLINE void rank_word(const uint8_t* from, size_t i) {
    ByteVec<Isa> vectors[kVectors];
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) vectors[k] = Isa::load(from + i + k * kStep);
    rank_(vectors);
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) {
      largest_ = Isa::max(largest_, vectors[k]);
      Isa::store(list_ + i + k * kStep, vectors[k]);
    }
  }

  typename Isa::template Lookup<8> rank_;
  ByteVec<Isa> largest_ = Isa::splat(uint8_t{0});
  const uint8_t* symbols_;
  uint8_t* list_;
  size_t whole_;
  Input& input_;
};

template <class Isa>
struct TreeEncoder {
  const Tree& tree;
  uint8_t* out;
  const uint8_t* limit;
  Upcoming& upcoming;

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
    if (n == 0) return true;
    if (node.zero != 0) return encode_branch<ListSource>(node, list, n, list, spare);
    HFB_ASSERT(node.width >= 1 && node.width <= 7);
    uint8_t* fields = reserve(packed_size(n, node.width));
    if (fields == nullptr) return false;
    kPackers<Isa>[node.width - 1](list, n, node.first_rank, fields);
    return true;
  }
};

template <class Isa>
Encoding encode(const Tree& tree, const Ranks& ranks, const uint8_t* symbols, size_t n, uint8_t* out,
                const uint8_t* limit, uint8_t* scratch, Upcoming& upcoming) {
  HFB_ASSERT(n != 0 && n <= kMaxPiece && out <= limit && ranks.count >= 2);
  TreeEncoder<Isa> encoder{tree, out, limit, upcoming};
  typename RankingSource<Isa>::Input input{ranks, symbols, n, scratch, true};
  const Node root = tree.nodes[0];
  uint8_t* spare = scratch + round_up(n, kWord) + kSlack;
  bool fits = false;
  if (root.zero != 0) {
    fits = encoder.template encode_branch<RankingSource<Isa>>(root, &input, n, scratch, spare);
  } else {
    RankingSource<Isa> source(&input);
    for (size_t i = 0; i < n; i += kWord) source(i);
    source.finish();
    fits = encoder.encode(root, n, scratch, spare);
  }
  return {input.has_codes, fits ? encoder.out : nullptr};
}

}  // namespace
}  // namespace hfb::kernels
