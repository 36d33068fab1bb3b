// The vector operations of the AVX2 kernel.
#pragma once

#include <immintrin.h>

#include "kernels/isa/basics.hpp"
#include "kernels/isa/shuffle_lists.hpp"
#include "kernels/isa/sse.hpp"
#include "kernels/isa/xsimd_vectors.hpp"
#include "kernels/isa/ymm.hpp"

namespace hfb::kernels {
namespace {

struct Avx2 : XsimdVectors<xsimd::avx2>, ShuffleLists<Sse>, YmmOperations {
  static constexpr IsaId kId = IsaId::avx2;

  HFB_INLINE static Bytes shuffle(Bytes v, Bytes control) { return _mm256_shuffle_epi8(v, control); }
  HFB_INLINE static Bytes in_both_halves(const uint8_t* from) {
    return _mm256_broadcastsi128_si256(read<__m128i>(from));
  }
  HFB_INLINE static uint64_t top_bits(Bytes v) { return static_cast<uint32_t>(_mm256_movemask_epi8(v)); }

  // A shuffle looks up 16 entries, and gives 0 for a negative index. So the index is lowered by 16 for each slice of
  // the table, and each slice is stored as its difference from the one before: those that answer add up to the entry.
  template <unsigned Bits>
  struct Lookup {
    static constexpr size_t kSlices = Bits <= 4 ? 1 : size_t{1} << (Bits - 4);
    static constexpr size_t kChain = kSlices < 8 ? kSlices : 8;
    Bytes slices[kSlices];

    explicit Lookup(const uint8_t* table) {
      HFB_UNROLL
      for (size_t k = 0; k < kSlices; ++k) {
        slices[k] = in_both_halves(table + 16 * k);
        if (k % kChain != 0) slices[k] = slices[k] ^ in_both_halves(table + 16 * (k - 1));
      }
    }

    // With Chains = 2, the upper half of the table is looked up beside the lower, and the top bit picks.
    template <size_t Chains, size_t N>
    HFB_INLINE void look_up(Bytes (&vectors)[N]) const {
      __m256i index[N];
      __m256i entry[N][Chains];
      HFB_UNROLL
      for (size_t k = 0; k < kChain; ++k) {
        HFB_UNROLL
        for (size_t v = 0; v < N; ++v) {
          if (k == 0) index[v] = Chains == 1 ? vectors[v] : vectors[v] & splat(uint8_t{0x7F});
          if (k != 0) index[v] = _mm256_sub_epi8(index[v], splat(uint8_t{16}));
          HFB_UNROLL
          for (size_t c = 0; c < Chains; ++c) {
            const __m256i part = shuffle(slices[c * kChain + k], index[v]);
            entry[v][c] = k == 0 ? part : _mm256_xor_si256(entry[v][c], part);
            // Keeps the compiler from reordering the chain into one that needs more registers than there are.
            if constexpr (kChain > 2) asm("" : "+x"(entry[v][c]), "+x"(index[v]));
          }
        }
      }
      HFB_UNROLL
      for (size_t v = 0; v < N; ++v) {
        vectors[v] = Chains == 1 ? entry[v][0] : _mm256_blendv_epi8(entry[v][0], entry[v][Chains - 1], vectors[v]);
      }
    }

    template <size_t N>
    HFB_INLINE void operator()(Bytes (&vectors)[N]) const {
      if constexpr (Bits == 8) {
        static_assert(N == 2);
        if (top_bits(vectors[0] | vectors[1]) != 0) return look_up<2>(vectors);
      }
      look_up<1>(vectors);
    }
  };

  HFB_INLINE static uint64_t equal(Bytes a, Bytes b) { return top_bits(_mm256_cmpeq_epi8(a, b)); }

  // The mean of v and 255 - bound, rounded up, reaches 128 just when v reaches the bound.
  HFB_INLINE static uint64_t at_least(const uint8_t* in, Bytes bound) {
    return top_bits(_mm256_avg_epu8(~bound, load(in))) | top_bits(_mm256_avg_epu8(~bound, load(in + 32))) << 32;
  }

  HFB_INLINE static uint64_t differs(const uint8_t* in, Bytes value) {
    return ~(equal(load(in), value) | equal(load(in + 32), value) << 32);
  }

  HFB_INLINE static size_t count_ones(const uint8_t* bitmap, size_t words) {
    size_t ones = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < words; ++i) ones += Sse::ones_in(read<uint64_t>(bitmap + 8 * i));
    return ones;
  }

  HFB_INLINE static Vec<uint64_t> wide_products(Vec<uint64_t> v, uint32_t factor) {
    return _mm256_mul_epu32(v, splat(factor));
  }

  HFB_INLINE static Vec<uint16_t> high_products(Vec<uint16_t> v, uint16_t factor) {
    return _mm256_mulhi_epu16(v, splat(factor));
  }

  HFB_INLINE static void zip(Bytes even, Bytes odd, Bytes& first, Bytes& second) {
    first = _mm256_unpacklo_epi8(even, odd);
    second = _mm256_unpackhi_epi8(even, odd);
  }

  HFB_INLINE static void unzip(Bytes first, Bytes second, Bytes& even, Bytes& odd) {
    const Bytes evens_first = _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0F0D0B0907050301, 0x0E0C0A0806040200));
    first = shuffle(first, evens_first);
    second = shuffle(second, evens_first);
    even = _mm256_unpacklo_epi64(first, second);
    odd = _mm256_unpackhi_epi64(first, second);
  }

  // The zips leave the first half of the elements in the low halves of the vectors.
  template <size_t Width>
  HFB_INLINE static void after_zips(Bytes (&v)[Width]) {
    if constexpr (Width > 1) {
      Bytes ordered[Width];
      HFB_UNROLL
      for (size_t k = 0; k < Width / 2; ++k) {
        ordered[k] = low_halves(v[2 * k], v[2 * k + 1]);
        ordered[k + Width / 2] = high_halves(v[2 * k], v[2 * k + 1]);
      }
      HFB_UNROLL
      for (size_t k = 0; k < Width; ++k) v[k] = ordered[k];
    }
  }

  template <size_t Width>
  HFB_INLINE static void before_unzips(Bytes (&v)[Width]) {
    if constexpr (Width > 1) {
      Bytes paired[Width];
      HFB_UNROLL
      for (size_t k = 0; k < Width / 2; ++k) {
        paired[2 * k] = low_halves(v[k], v[k + Width / 2]);
        paired[2 * k + 1] = high_halves(v[k], v[k + Width / 2]);
      }
      HFB_UNROLL
      for (size_t k = 0; k < Width; ++k) v[k] = paired[k];
    }
  }

  HFB_INLINE static Bytes low_halves(Bytes a, Bytes b) {
    return _mm256_inserti128_si256(a, _mm256_castsi256_si128(b), 1);
  }
  HFB_INLINE static Bytes high_halves(Bytes a, Bytes b) { return _mm256_permute2x128_si256(a, b, 0x31); }

  // The last element of each half, across that half.
  template <class T>
  HFB_INLINE static Bytes last_of_halves(Vec<T> v) {
    constexpr auto kLastBytes = static_cast<T>(uint64_t{0x0F0E0D0C0B0A0908} >> (64 - 8 * sizeof(T)));
    return shuffle(as<uint8_t>(v), as<uint8_t>(splat(kLastBytes)));
  }

  template <class T>
  HFB_INLINE static Vec<T> running_sum(Vec<T> v) {
    if constexpr (sizeof(T) <= 1) v = v + Vec<T>(_mm256_bslli_epi128(v, 1));
    if constexpr (sizeof(T) <= 2) v = v + Vec<T>(_mm256_bslli_epi128(v, 2));
    if constexpr (sizeof(T) <= 4) v = v + Vec<T>(_mm256_bslli_epi128(v, 4));
    v = v + Vec<T>(_mm256_bslli_epi128(v, 8));
    return v + as<T>(low_halves(splat(uint8_t{0}), last_of_halves(v)));
  }

  template <class T>
  HFB_INLINE static Vec<T> splat_last(Vec<T> v) {
    return _mm256_permute4x64_epi64(last_of_halves(v), 0xFF);
  }
};

using Target = Avx2;

}  // namespace
}  // namespace hfb::kernels
