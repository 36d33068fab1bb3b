// Cheap measurements of a sample of a block. A byte's column is its offset in the block modulo 8.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "codec/arrays/filter.hpp"
#include "codec/planes/entropy.hpp"

namespace hfb::filter {

inline constexpr size_t kColumns = kernels::kMaxWidth;

// For each column, about how many bits the difference from an earlier byte takes, in 256ths.
using Roughness = std::array<int, kColumns>;
inline constexpr int kRoughBit = 256;

inline int sum_of(const Roughness& roughness) { return std::accumulate(roughness.begin(), roughness.end(), 0); }

// What a plane of this entropy comes to: whole-bit codes waste a little, and storing is the limit. That limit also
// keeps the sampling noise of random planes out of comparisons.
inline huffman::Cost plane_cost(huffman::Cost entropy, size_t symbols) {
  constexpr huffman::Cost kWaste = 100;  // one part in this many
  return std::min(entropy + entropy / kWaste, 8 * huffman::kBit * static_cast<huffman::Cost>(symbols));
}

// Runs of 64 bytes, spread over a stretch of a block.
class Sample {
 public:
  static constexpr size_t kRun = 64;

  // Takes up to `runs` of them: none from a stretch that is very short.
  Sample(Bytes block, size_t start, size_t end, size_t runs);

  [[nodiscard]] size_t size() const { return runs_ * kRun; }
  [[nodiscard]] size_t length() const { return length_; }

  // The same stretch with at most that many runs.
  [[nodiscard]] Sample thinned(size_t runs) const;

  // Compares each byte with the one `lag` before it, at most 8.
  [[nodiscard]] Roughness roughness(size_t lag) const;

  [[nodiscard]] std::array<huffman::Counts, kColumns> column_counts() const;

  // The cost of the sample's planes.
  [[nodiscard]] huffman::Cost cost(Choice choice) const;

  // The same for the unfiltered sample as a sparse plane, given its counts. Where whole elements are often zero, one
  // bitmap for all their bytes beats one for each plane. Runs of zero elements help either way, and are left out.
  // Without a dominant symbol the cost is that of storing.
  [[nodiscard]] huffman::Cost sparse_cost(huffman::Counts counts, size_t width) const;

 private:
  template <class Visit>
  void for_each_run(Visit visit) const;

  template <class T, kernels::Transform Kind>
  [[nodiscard]] huffman::Cost cost_as(size_t phase) const;

  const uint8_t* first_ = nullptr;
  size_t length_;
  size_t runs_ = 0;
  size_t stride_ = 0;
};

}  // namespace hfb::filter
