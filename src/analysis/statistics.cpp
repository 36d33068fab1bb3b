#include "analysis/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace hfb::analysis {
namespace {

// Huffman's algorithm on two sorted queues, the leaves and the merged nodes. A leaf wins a tie, which gives the
// shallowest of the optimal codes.
void assign_optimal_lengths(std::span<const uint64_t, 256> counts, std::span<uint8_t, 256> lengths) {
  struct Node {
    uint64_t count;
    size_t symbol = 0;
    size_t parent = 0;
    uint8_t depth = 0;
  };
  std::vector<Node> nodes;
  for (size_t symbol = counts.size(); symbol-- > 0;) {
    if (counts[symbol] != 0) nodes.push_back({counts[symbol], symbol});
  }
  if (nodes.empty()) return;
  std::stable_sort(nodes.begin(), nodes.end(), [](const Node& a, const Node& b) { return a.count < b.count; });

  const size_t leaves = nodes.size();
  for (size_t leaf = 0, merged = leaves; nodes.size() < 2 * leaves - 1;) {
    uint64_t sum = 0;
    for (int branch = 0; branch < 2; ++branch) {
      const bool take_leaf = leaf < leaves && (merged == nodes.size() || nodes[leaf].count <= nodes[merged].count);
      Node& child = nodes[take_leaf ? leaf++ : merged++];
      child.parent = nodes.size();
      sum += child.count;
    }
    nodes.push_back({sum});
  }

  for (size_t i = nodes.size() - 1; i-- > 0;) nodes[i].depth = nodes[nodes[i].parent].depth + 1;
  for (size_t i = 0; i < leaves; ++i) lengths[nodes[i].symbol] = std::max<uint8_t>(nodes[i].depth, 1);
}

}  // namespace

hufblock_analysis summarise(std::span<const uint64_t, 256> counts) {
  hufblock_analysis result{};
  std::copy(counts.begin(), counts.end(), result.counts);
  result.bytes = std::accumulate(counts.begin(), counts.end(), uint64_t{0});
  assign_optimal_lengths(counts, result.code_lengths);
  result.huffman_bits = std::inner_product(counts.begin(), counts.end(), result.code_lengths, uint64_t{0});
  for (const uint64_t count : counts) {
    if (count == 0) continue;
    const double share = static_cast<double>(count) / static_cast<double>(result.bytes);
    result.entropy_bits_per_byte -= share * std::log2(share);
  }
  return result;
}

}  // namespace hfb::analysis
