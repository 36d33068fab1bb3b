// Integers to decimal digits and back, for a batch of values at a time. Each 64-bit lane holds 8 digits, with the most
// significant in its first byte.
#pragma once

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

constexpr size_t kValuesInBatch = 64;
constexpr uint64_t kLaneLimit = 100'000'000;

template <class Isa>
class DigitBatch {
 public:
  // For parsing: the digits of value i, as numbers from 0 to 9. After join(), its integer.
  HFB_INLINE void set(size_t i, Sixteen digits) { write(lanes() + 2 * i, digits); }
  [[nodiscard]] HFB_INLINE uint64_t integer(size_t i) { return lanes()[2 * i] * kLaneLimit + lanes()[2 * i + 1]; }

  // Each multiplication adds a number, times its weight, to the neighbour above it.
  HFB_INLINE void join(size_t count) {
    each_vector(2 * count, [](ByteVec<Isa> digits) HFB_LAMBDA {
      const auto pairs = Isa::template as<uint16_t>(digits) * Isa::splat(uint16_t{1 + (10 << 8)}) >> 8;
      const auto fours =
          Isa::template as<uint64_t>(Isa::template as<uint32_t>(pairs) * Isa::splat(uint32_t{1 + (100 << 16)}) >> 16);
      return Isa::template as<uint8_t>(Isa::wide_products(fours, 10'000) + (fours >> 32));
    });
  }

  // For printing: finds the digits of the magnitudes, and returns a number that none of those exceeds. Small ones take
  // one lane each.
  HFB_INLINE uint64_t spell(const int64_t* integers, size_t count) {
    uint64_t any = 0;
    const auto take = [&](size_t i) HFB_LAMBDA { any |= lanes()[i] = magnitude(integers[i]); };
    // A loop of a fixed length becomes a vector loop.
    if (count == kValuesInBatch) {
      for (size_t i = 0; i < kValuesInBatch; ++i) take(i);
    } else {
      for (size_t i = 0; i < count; ++i) take(i);
    }
    const bool wide = any >= kLaneLimit;
    for (size_t i = wide ? count : 0; i-- != 0;) {
      const uint64_t whole = lanes()[i];
      lanes()[2 * i] = opaque(whole / kLaneLimit);
      lanes()[2 * i + 1] = whole % kLaneLimit;
    }
    step_ = wide ? 16 : 8;
    own_ = ~read<Sixteen>(first_bytes(kDigits - step_));
    // Each division is a multiplication by the reciprocal, and is exact for the numbers that reach it.
    each_vector(count * step_ / 8, [](ByteVec<Isa> bytes) HFB_LAMBDA {
      const auto eight = Isa::template as<uint64_t>(bytes);
      const auto first_four = Isa::wide_products(eight, 109'951'163) >> 40;
      const auto fours =
          Isa::template as<uint16_t>(first_four | (eight - Isa::wide_products(first_four, 10'000)) << 32);
      const auto first_two = Isa::high_products(fours, 5243) >> 3;
      const auto last_two = Isa::template as<uint32_t>(fours - first_two * Isa::splat(uint16_t{100}));
      const auto pairs = first_two | Isa::template as<uint16_t>(last_two << 16);
      const auto tens = Isa::high_products(pairs, 6554);
      const auto digits = tens | (pairs - tens * Isa::splat(uint16_t{10})) << 8;
      return Isa::template as<uint8_t>(digits);
    });
    return any;
  }

  // After spell(): the 16 digits of value i, as numbers from 0 to 9.
  [[nodiscard]] HFB_INLINE Sixteen digits(size_t i) {
    return read<Sixteen>(bytes() + (i + 1) * step_ - kDigits) & own_;
  }

 private:
  static constexpr size_t kMargin = kWord / 8;

  HFB_INLINE static uint64_t magnitude(int64_t integer) {
    return static_cast<uint64_t>(integer < 0 ? -integer : integer);
  }
  HFB_INLINE uint64_t* lanes() { return lanes_ + kMargin; }
  HFB_INLINE uint8_t* bytes() { return reinterpret_cast<uint8_t*>(lanes()); }

  template <class Change>
  HFB_INLINE void each_vector(size_t lane_count, Change change) {
    for (size_t at = 0; at < 8 * lane_count; at += sizeof(ByteVec<Isa>)) {
      Isa::store(bytes() + at, change(Isa::load(bytes() + at)));
    }
  }

  alignas(kWord) uint64_t lanes_[kMargin + 2 * kValuesInBatch + kMargin] = {};
  size_t step_ = 0;
  Sixteen own_{};
};

}  // namespace
}  // namespace hfb::kernels
