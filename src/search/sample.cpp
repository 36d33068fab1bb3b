#include "search/sample.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "codec/planes/runs.hpp"
#include "kernels/histogram.hpp"

namespace hfb::filter {

using huffman::Cost;
using kernels::Transform;

// Each run starts in column 0, with a whole element before it and room for any phase after it.
Sample::Sample(Bytes block, size_t start, size_t end, size_t runs) : length_(end - start) {
  const size_t first = (start + 2 * kColumns - 1) / kColumns * kColumns;
  if (end < first + kRun + kColumns) return;
  const size_t span = end - first - kColumns;
  first_ = &block[first];
  runs_ = std::min(runs, span / kRun);
  stride_ = span / runs_ / kColumns * kColumns;
}

Sample Sample::thinned(size_t runs) const {
  const size_t factor = (runs_ + runs - 1) / runs;
  Sample thin = *this;
  if (factor > 1) thin.runs_ /= factor, thin.stride_ *= factor;
  return thin;
}

template <class Visit>
void Sample::for_each_run(Visit visit) const {
  const size_t places = (stride_ - kRun) / kColumns + 1;
  kernels::Jitter jitter;
  for (size_t i = 0; i < runs_; ++i) visit(first_ + i * stride_ + kColumns * (jitter.next() * places >> 16));
}

Roughness Sample::roughness(size_t lag) const {
  using Vector = uint8_t __attribute__((vector_size(16)));
  using Steps = int8_t __attribute__((vector_size(16)));
  std::array<uint16_t, sizeof(Vector)> sums{};
  for_each_run([&](const uint8_t* run) {
    Steps steps{};  // of two bits each
    for (size_t i = 0; i < kRun; i += sizeof(Vector)) {
      const Vector up = load_le<Vector>(run + i) - load_le<Vector>(run + i - lag);
      const Vector down = ~up;
      const auto distance = reinterpret_cast<Steps>(up < down ? up : down);
      // Each limit is about four times the last.
      steps -= (up != 0) + (distance > 2) + (distance > 11) + (distance > 47);
    }
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += static_cast<uint8_t>(steps[i]);
  });
  Roughness roughness{};
  if (runs_ == 0) return roughness;
  const auto scale = static_cast<unsigned>((2 * 256 * kColumns << 12) / size());
  for (size_t column = 0; column < kColumns; ++column) {
    roughness[column] = static_cast<int>((unsigned{sums[column]} + sums[column + kColumns]) * scale >> 12);
  }
  return roughness;
}

std::array<huffman::Counts, kColumns> Sample::column_counts() const {
  std::array<huffman::Counts, kColumns> counts{};
  for_each_run([&](const uint8_t* run) {
#pragma GCC unroll 64
    for (size_t i = 0; i < kRun; ++i) ++counts[i % kColumns][run[i]];
  });
  return counts;
}

template <class T, Transform Kind>
Cost Sample::cost_as(size_t phase) const {
  constexpr int kBits = 8 * sizeof(T);
  std::array<huffman::Counts, sizeof(T)> planes{};
  for_each_run([&](const uint8_t* run) {
    std::array<T, kRun / sizeof(T)> elements;
    for (size_t i = 0; i < elements.size(); ++i) {
      const uint8_t* at = run + phase + i * sizeof(T);
      auto value = load_le<T>(at);
      if constexpr (Kind == Transform::rotate) value = static_cast<T>(value << 1 | value >> (kBits - 1));
      if constexpr (Kind == Transform::delta) {
        value = static_cast<T>(value - load_le<T>(at - sizeof(T)));
        value = static_cast<T>(static_cast<T>(value << 1) ^ static_cast<T>(0 - (value >> (kBits - 1))));
      }
      elements[i] = value;
    }
    const auto* bytes = reinterpret_cast<const uint8_t*>(elements.data());
#pragma GCC unroll 16
    for (size_t i = 0; i < kRun; ++i) ++planes[i % sizeof(T)][bytes[i]];
  });
  Cost total = 0;
  for (const huffman::Counts& plane : planes) total += plane_cost(huffman::source_entropy(plane), size() / sizeof(T));
  return total;
}

Cost Sample::cost(Choice choice) const {
  const auto with_type = [&]<class T>() {
    switch (choice.filter.transform) {
      case Transform::rotate:
        return cost_as<T, Transform::rotate>(choice.phase);
      case Transform::delta:
        return cost_as<T, Transform::delta>(choice.phase);
      default:
        return cost_as<T, Transform::none>(choice.phase);
    }
  };
  switch (choice.filter.width()) {
    case 1:
      return with_type.operator()<uint8_t>();
    case 2:
      return with_type.operator()<uint16_t>();
    case 4:
      return with_type.operator()<uint32_t>();
    default:
      return with_type.operator()<uint64_t>();
  }
}

Cost Sample::sparse_cost(huffman::Counts counts, size_t width) const {
  const std::optional<uint8_t> common = huffman::dominant_symbol(counts);
  if (!common) return 8 * huffman::kBit * static_cast<Cost>(size());
  huffman::Counts bitmap{};
  for_each_run([&](const uint8_t* run) {
    for (size_t i = 0; i < kRun; i += 8) {
      const unsigned bits = gather_bits(mark_nonzero_bytes(load_le<uint64_t>(run + i) ^ *common * kEachByte));
      for (size_t bit = 0; bit < 8; bit += width) ++bitmap[bits >> bit & ((1U << width) - 1)];
    }
  });
  counts[*common] = 0;
  // Whole-bit codes fit the few patterns of such a bitmap badly.
  constexpr Cost kWaste = huffman::kBit / 32;
  return huffman::source_entropy(counts) + huffman::source_entropy(bitmap) + static_cast<Cost>(size()) * kWaste;
}

}  // namespace hfb::filter
