// Undoes the differences between neighbours, a vector at a time.
#pragma once

#include "kernels/isa/target.hpp"

namespace hfb::kernels {
namespace {

// Only the last addition waits for the vector before.
template <class T>
class RunningSum {
 public:
  using V = typename Target::template Vec<T>;

#if defined(HFB_ISA_AVX2)
  // Many CPUs have one port for shuffles, which zipping the planes needs too. So this sums within 64 bits by shifts,
  // and takes three shuffles where the general way takes up to eight.
  HFB_INLINE V operator()(V v) {
    if constexpr (sizeof(T) <= 1) v = v + V(_mm256_slli_epi64(v, 8));
    if constexpr (sizeof(T) <= 2) v = v + V(_mm256_slli_epi64(v, 16));
    if constexpr (sizeof(T) <= 4) v = v + V(_mm256_slli_epi64(v, 32));
    // The last element of each half's first 64 bits, across its second.
    constexpr auto kLastBytes = static_cast<T>(uint64_t{0x0706050403020100} >> (64 - 8 * sizeof(T)));
    constexpr auto kSpread = static_cast<int64_t>(kLastBytes * (~uint64_t{0} / static_cast<T>(~T{0})));
    v = v + V(_mm256_shuffle_epi8(v, _mm256_set_epi64x(kSpread, -1, kSpread, -1)));
    const V totals = Target::template as<T>(Target::template last_of_halves<T>(v));
    const V swapped = V(_mm256_permute2x128_si256(totals, totals, 1));
    v = v + V(_mm256_blend_epi32(swapped, _mm256_setzero_si256(), 0x0F)) + carry_;
    carry_ = carry_ + (totals + swapped);
    return v;
  }
#else
  HFB_INLINE V operator()(V v) {
    const V sums = Target::template running_sum<T>(v);
    v = sums + carry_;
    carry_ = carry_ + Target::template splat_last<T>(sums);
    return v;
  }
#endif

 private:
  V carry_ = Target::splat(T{0});
};

}  // namespace
}  // namespace hfb::kernels
