// The Huffman encoder. Symbols become ranks; then each branch of the tree writes one bit for every rank that reaches
// it and passes the two halves on, and each leaf packs what is left of their codes.
#pragma once

#include "kernels/generic/fields.hpp"
#include "kernels/generic/lists.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
uint8_t translate(const uint8_t* table, const uint8_t* symbols, size_t n, uint8_t* out) {
  constexpr size_t kStep = sizeof(ByteVec<Isa>);
  const typename Isa::template Lookup<8> entry(table);
  auto largest = Isa::splat(uint8_t{0});
  size_t i = 0;
  for (; i + kStep <= n; i += kStep) {
    const auto entries = entry(Isa::load(symbols + i));
    largest = Isa::max(largest, entries);
    Isa::store(out + i, entries);
  }
  uint8_t lanes[kStep];
  Isa::store(lanes, largest);
  uint8_t result = 0;
  for (const uint8_t lane : lanes) result = lane > result ? lane : result;
  for (; i < n; ++i) {
    out[i] = table[symbols[i]];
    result = out[i] > result ? out[i] : result;
  }
  return result;
}

template <class Isa>
struct TreeEncoder {
  const code::Tree& tree;
  uint8_t* out;
  const uint8_t* limit;
  Upcoming& upcoming;

  uint8_t* reserve(size_t size) {
    if (size > static_cast<size_t>(limit - out)) return nullptr;
    out += size;
    return out - size;
  }

  // The ones of each branch stay in `list`, so only the zeros need a call and memory of their own.
  bool encode(code::Node node, uint8_t* list, size_t n, uint8_t* spare) {
    while (node.zero != 0) {
      const code::Node zero = tree.nodes[node.zero];
      const code::Node one = tree.nodes[node.zero + 1];
      uint8_t* bitmap = reserve(bytes_for(n));
      if (bitmap == nullptr) return false;
      size_t ones = 0;
      if (zero.zero == 0 && zero.width == 0) {
        ones = split_list<Isa, false>(list, n, one.first_rank, bitmap, nullptr, upcoming);
      } else {
        ones = split_list<Isa, true>(list, n, one.first_rank, bitmap, spare, upcoming);
        const size_t zeros = n - ones;
        if (zeros != 0 && !encode(zero, spare, zeros, spare + round_up(zeros, kWord) + kSlack)) return false;
      }
      if (ones == 0) return true;
      node = one;
      n = ones;
    }
    uint8_t* fields = reserve(packed_size(n, node.width));
    if (fields == nullptr) return false;
    kPackers<Isa>[node.width - 1](list, n, node.first_rank, fields);
    return true;
  }
};

template <class Isa>
uint8_t* encode(const code::Tree& tree, uint8_t* ranks, size_t n, uint8_t* out, const uint8_t* limit, uint8_t* scratch,
                Upcoming& upcoming) {
  TreeEncoder<Isa> encoder{tree, out, limit, upcoming};
  return encoder.encode(tree.nodes[0], ranks, n, scratch) ? encoder.out : nullptr;
}

}  // namespace
}  // namespace hfb::kernels
