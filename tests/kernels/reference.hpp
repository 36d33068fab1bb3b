// What the kernels must compute, a bit or a byte at a time.
#pragma once

#include <vector>

#include "base/bytes.hpp"
#include "kernels/huffman_loops.hpp"
#include "kernels/plane_loops.hpp"
#include "support/samples.hpp"

namespace reference {

using samples::Data;

inline void set_bit(Data& bytes, size_t byte, size_t bit, bool value) {
  bytes[byte] |= static_cast<uint8_t>((value ? 1 : 0) << bit);
}

inline void append_part(const hfb::kernels::Tree& tree, hfb::kernels::Node node, const Data& ranks, Data& out) {
  const size_t start = out.size();
  const size_t n = ranks.size();
  if (node.zero != 0) {
    out.resize(start + (n + 7) / 8);
    Data halves[2];
    for (size_t i = 0; i < n; ++i) {
      const bool one = ranks[i] >= tree.nodes[node.zero + 1].first_rank;
      set_bit(out, start + i / 8, i % 8, one);
      halves[one ? 1 : 0].push_back(ranks[i]);
    }
    append_part(tree, tree.nodes[node.zero], halves[0], out);
    append_part(tree, tree.nodes[node.zero + 1], halves[1], out);
    return;
  }
  out.resize(start + (n + 7) / 8 * node.width);
  for (size_t i = 0; i < n; ++i) {
    const size_t tile = i / 512;
    const size_t columns = (std::min<size_t>(512, n - 512 * tile) + 7) / 8;
    for (size_t k = 0; k < node.width; ++k) {
      const size_t bit = i % 512 / columns * node.width + k;
      set_bit(out, start + 64 * tile * node.width + bit / 8 * columns + i % 512 % columns, bit % 8,
              ((ranks[i] - node.first_rank) >> k & 1) != 0);
    }
  }
}

inline Data body(const hfb::kernels::Tree& tree, const Data& ranks) {
  Data out;
  append_part(tree, tree.nodes[0], ranks, out);
  return out;
}

inline std::vector<Data> planes(const Data& bytes, size_t width, hfb::kernels::Transform transform) {
  const uint64_t top = uint64_t{1} << (8 * width - 1);
  std::vector<Data> result(width);
  uint64_t previous = 0;
  for (size_t i = 0; i < bytes.size(); i += width) {
    uint64_t x = 0;
    for (size_t k = 0; k < width; ++k) x |= uint64_t{bytes[i + k]} << 8 * k;
    uint64_t t = x;
    if (transform == hfb::kernels::Transform::rotate) t = 2 * x + ((x & top) != 0 ? 1 : 0);
    if (transform == hfb::kernels::Transform::delta) {
      t = ((x - previous) & top) == 0 ? 2 * (x - previous) : 2 * (previous - x) - 1;
    }
    previous = x;
    for (size_t k = 0; k < width; ++k) result[k].push_back(static_cast<uint8_t>(t >> 8 * k));
  }
  return result;
}

inline bool same(hfb::Bytes a, hfb::Bytes b) { return std::equal(a.begin(), a.end(), b.begin(), b.end()); }

// Around the edges of vectors, words and tiles.
inline constexpr size_t kSizes[] = {1,  2,   7,   8,   9,   15,  16,  17,  31,  33,  63,  64,
                                    65, 129, 255, 257, 319, 321, 511, 512, 513, 777, 1025};

}  // namespace reference
