// What integers would cost as tokens and raw bits, from a sample of them.
#pragma once

#include <array>

#include "codec/arrays/spread.hpp"
#include "search/rows/workshop.hpp"

namespace hfb::rows {

// The bits that it takes to say which `some` of `all` things they are.
inline Cost bits_to_single_out(size_t some, size_t all) {
  const auto part = [&](size_t count) {
    return static_cast<Cost>(count) * (huffman::log2_of(all) - huffman::log2_of(count));
  };
  return part(some) + part(all - some);
}

class SamplePrice {
 public:
  // Magnitudes of up to `exact_bits` bits, at most 8, are told apart. A larger one is known only by its width.
  explicit SamplePrice(unsigned exact_bits) : exact_bits_(exact_bits) {}

  void add(int64_t value) {
    const auto magnitude = static_cast<uint64_t>(value ^ value >> 63);
    const auto width = static_cast<unsigned>(63 ^ std::countl_zero(2 * magnitude + 1));
    const bool exact = width <= exact_bits_;
    const size_t bin = 2 * (exact ? magnitude : kExactBins + width) + (value < 0 ? 1 : 0);
    raw_bits_ += exact ? 0 : width - 1;
    used_[used_count_] = static_cast<uint16_t>(bin);
    used_count_ += counts_[bin]++ == 0 ? 1 : 0;
    ++total_;
  }

  // For one integer. A sample looks more uneven than its source by about 0.72 bits for each bin that it fills.
  [[nodiscard]] Cost bits() const {
    Cost bits = raw_bits_ * kBit + total_ * huffman::log2_of(total_) + (used_count_ - 1) * (kBit * 72 / 100);
    for (Cost i = 0; i < used_count_; ++i) bits -= counts_[used_[i]] * huffman::log2_of(counts_[used_[i]]);
    return bits / total_;
  }

 private:
  static constexpr size_t kExactBins = 256;
  static constexpr size_t kBins = 2 * (kExactBins + 64);

  unsigned exact_bits_;
  std::array<uint16_t, kBins> counts_{};
  std::array<uint16_t, kBins + 1> used_;
  Cost used_count_ = 0;
  Cost raw_bits_ = 0;
  Cost total_ = 0;
};

// Calls visit(i) for `count` places from `first` up to `end`.
template <class Visit>
void for_each_sample(size_t first, size_t end, size_t count, Visit visit) {
  filter::for_each_spread(count, end - first, [&](size_t, size_t place) { visit(first + place); });
}

}  // namespace hfb::rows
