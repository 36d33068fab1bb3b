// The Huffman decoder. A branch's bitmap tells how many symbols each child holds; the leaves look theirs up, and
// the branches merge them on the way back. Every size is derived, so the end of the input is the only bound to check.
#pragma once

#include "kernels/loops/huffman/fields.hpp"
#include "kernels/loops/huffman/lists.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
struct TreeDecoder {
  const Tree& tree;
  const uint8_t* in;
  const uint8_t* limit;
  Upcoming& upcoming;

  const uint8_t* take(size_t size) {
    if (size > static_cast<size_t>(limit - in)) return nullptr;
    in += size;
    return in - size;
  }

  HFB_INLINE bool decode(Node node, size_t n, uint8_t* out, uint8_t* spare) {
    if (n == 0) return true;
    return node.zero == 0 ? decode_leaf(node, n, out) : decode_branch<true>(node, n, out, spare);
  }

  bool decode_leaf(Node node, size_t n, uint8_t* out) {
    HFB_ASSERT(node.width >= 1 && node.width <= 7);
    const uint8_t* fields = take(packed_size(n, node.width));
    if (fields == nullptr) return false;
    kUnpackers<Isa>[node.width - 1](fields, n, tree.symbol_of_rank + node.first_rank, out);
    return true;
  }

  // InPlace decodes the ones into the far end of `out`, which keeps the lists in cache but needs kListSlack.
  template <bool InPlace>
  bool decode_branch(Node node, size_t n, uint8_t* out, uint8_t* spare) {
    const uint8_t* bitmap = take(bytes_for(n));
    if (bitmap == nullptr) return false;
    const size_t ones = count_ones<Isa>(bitmap, n);
    HFB_ASSERT(ones <= n);
    const size_t zeros = n - ones;
    const Node zero = tree.nodes[node.zero];
    const bool lone_symbol = zero.zero == 0 && zero.width == 0;

    uint8_t* zero_list = spare;
    if (!lone_symbol) {
      spare += round_up(zeros, kWord) + kListSlack;
      if (!decode(zero, zeros, zero_list, spare)) return false;
    }
    uint8_t* one_list = InPlace ? out + round_up(zeros, kWord) : spare;
    if (!InPlace) spare += round_up(ones, kWord) + kListSlack;
    if (!decode(tree.nodes[node.zero + 1], ones, one_list, spare)) return false;

    if (lone_symbol) {
      merge_sparse<Isa>(bitmap, n, tree.symbol_of_rank[zero.first_rank], one_list, out, upcoming);
    } else {
      merge_lists<Isa>(bitmap, n, zero_list, one_list, out, upcoming);
    }
    return true;
  }
};

template <class Isa>
const uint8_t* decode(const Tree& tree, const uint8_t* in, const uint8_t* limit, size_t n, uint8_t* out,
                      uint8_t* scratch, Upcoming& upcoming) {
  HFB_ASSERT(n != 0 && n <= kMaxPiece && in <= limit);
  TreeDecoder<Isa> decoder{tree, in, limit, upcoming};
  const Node root = tree.nodes[0];
  const bool fits =
      root.zero == 0 ? decoder.decode_leaf(root, n, out) : decoder.template decode_branch<false>(root, n, out, scratch);
  return fits ? decoder.in : nullptr;
}

}  // namespace
}  // namespace hfb::kernels
