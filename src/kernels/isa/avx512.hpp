// The vector operations of the AVX-512 kernel, for CPUs with VBMI, VBMI2 and VPOPCNTDQ: Ice Lake, Zen 4 and later.
#pragma once

#include "kernels/isa/zmm.hpp"

namespace hfb::kernels {
namespace {

struct Indexes {
  alignas(64) uint8_t of[64];
};

template <class Rule>
constexpr Indexes make_indexes(Rule rule) {
  Indexes indexes{};
  for (unsigned i = 0; i < 64; ++i) indexes.of[i] = static_cast<uint8_t>(rule(i));
  return indexes;
}

// Indexes from 64 up name the second of two vectors.
constexpr Indexes kZipFirst = make_indexes([](unsigned i) { return i / 2 + i % 2 * 64; });
constexpr Indexes kZipSecond = make_indexes([](unsigned i) { return 32 + i / 2 + i % 2 * 64; });
constexpr Indexes kEvenBytes = make_indexes([](unsigned i) { return 2 * i; });
constexpr Indexes kOddBytes = make_indexes([](unsigned i) { return 2 * i + 1; });
template <unsigned Distance>
constexpr Indexes kBytesBefore = make_indexes([](unsigned i) { return i - Distance; });

// Compress and expand always merge into a live register: on Zen 4 and 5 the zeroing forms wait for their
// destination, and the forms that compress to memory are microcoded.
struct Avx512 : ZmmOperations, WholeVectorZips {
  static constexpr IsaId kId = IsaId::avx512;
  static constexpr size_t kGroup = 4;

  HFB_INLINE static Bytes permute(Bytes v, Bytes index) { return _mm512_permutexvar_epi8(index, v); }
  HFB_INLINE static Bytes permute(Bytes a, Bytes b, Bytes index) { return _mm512_permutex2var_epi8(a, index, b); }

  template <unsigned Bits>
  struct Lookup {
    static constexpr size_t kParts = Bits <= 6 ? 1 : size_t{1} << (Bits - 6);
    Bytes parts[kParts];

    explicit Lookup(const uint8_t* table) {
      HFB_UNROLL
      for (size_t k = 0; k < kParts; ++k) parts[k] = load(table + 64 * k);
    }

    template <size_t N>
    HFB_INLINE void operator()(Bytes (&vectors)[N]) const {
      HFB_UNROLL
      for (Bytes& v : vectors) v = entry_at(v);
    }

    HFB_INLINE Bytes entry_at(__m512i index) const {
      asm("" : "+v"(index));  // or the compiler loads it once for each use
      if constexpr (kParts == 1) {
        return permute(parts[0], index);
      } else if constexpr (kParts == 2) {
        return permute(parts[0], parts[1], index);
      } else {
        return _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), permute(parts[0], parts[1], index),
                                      permute(parts[2], parts[3], index));
      }
    }
  };

  HFB_INLINE static void split(const uint8_t* in, uint64_t mask, uint8_t*& zeros, uint8_t*& ones) {
    const Bytes v = load(in);
    store(zeros, _mm512_mask_compress_epi8(v, _knot_mask64(mask), v));
    store(ones, _mm512_mask_compress_epi8(v, mask, v));
    zeros += kWord - ones_in(mask);
    ones += ones_in(mask);
  }

  HFB_INLINE static void keep_ones(const uint8_t* in, uint64_t mask, uint8_t*& ones) {
    const Bytes v = load(in);
    store(ones, _mm512_mask_compress_epi8(v, mask, v));
    ones += ones_in(mask);
  }

  // Writes the bitmap, then the zeros, then the ones. Stores that take turns between lists are much slower.
  template <bool KeepZeros>
  HFB_INLINE static void split_group(const Bytes (&words)[kGroup], Bytes bound, uint8_t* bitmap, uint8_t*& zeros,
                                     uint8_t*& ones) {
    Bytes lower[kGroup];
    Bytes upper[kGroup];
    size_t taken[kGroup];
    HFB_UNROLL
    for (size_t k = 0; k < kGroup; ++k) {
      const __mmask64 mask = _mm512_cmpge_epu8_mask(words[k], bound);
      const auto bits = opaque<uint64_t>(mask);
      write(bitmap + 8 * k, bits);
      taken[k] = ones_in(bits);
      if constexpr (KeepZeros) lower[k] = _mm512_mask_compress_epi8(words[k], _knot_mask64(mask), words[k]);
      upper[k] = _mm512_mask_compress_epi8(words[k], mask, words[k]);
      asm volatile("" ::: "memory");  // or the compiler gathers the bitmap's words in a vector
    }
    if constexpr (KeepZeros) {
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) store(zeros + k * kWord, lower[k]), zeros -= taken[k];
      zeros += kGroup * kWord;
    }
    HFB_UNROLL
    for (size_t k = 0; k < kGroup; ++k) store(ones, upper[k]), ones += taken[k];
  }

  // Keeps the compiler from folding a load into the expand, whose memory form is slower.
  HFB_INLINE static __m512i in_register(const uint8_t* from) {
    __m512i v = load(from);
    asm("" : "+v"(v));
    return v;
  }

  // The counts come from the mask registers. On Zen 5 a scalar load among the unaligned vector loads costs two cycles.
  template <size_t Words = 1>
  HFB_INLINE static void merge(const uint8_t* bitmap, const uint8_t*& zeros, const uint8_t*& ones, uint8_t* out) {
    __mmask64 masks[Words];
    size_t taken[Words];
    HFB_UNROLL
    for (size_t k = 0; k < Words; ++k) masks[k] = mask_at(bitmap + 8 * k), taken[k] = ones_in(masks[k]);
    HFB_UNROLL
    for (size_t k = 0; k < Words; ++k) {
      const __m512i from_zeros = in_register(zeros + k * kWord);
      const __m512i spread = _mm512_mask_expand_epi8(from_zeros, _knot_mask64(masks[k]), from_zeros);
      store(out + k * kWord, _mm512_mask_expand_epi8(spread, masks[k], in_register(ones)));
      zeros -= taken[k];
      ones += taken[k];
    }
    zeros += Words * kWord;
  }

  template <size_t Words = 1>
  HFB_INLINE static void merge_ones(const uint8_t* bitmap, Bytes filler, const uint8_t*& ones, uint8_t* out) {
    __mmask64 masks[Words];
    HFB_UNROLL
    for (size_t k = 0; k < Words; ++k) masks[k] = mask_at(bitmap + 8 * k);
    HFB_UNROLL
    for (size_t k = 0; k < Words; ++k) {
      store(out + k * kWord, _mm512_mask_expand_epi8(filler, masks[k], in_register(ones)));
      ones += ones_in(masks[k]);
    }
  }

  HFB_INLINE static size_t count_ones(const uint8_t* bitmap, size_t words) {
    __m512i sums = _mm512_setzero_si512();
    for (; words >= 8; words -= 8, bitmap += 64) sums = _mm512_add_epi64(sums, _mm512_popcnt_epi64(load(bitmap)));
    const __m512i last = _mm512_maskz_popcnt_epi64(static_cast<__mmask8>(low_bits(words)), load(bitmap));
    return static_cast<size_t>(_mm512_reduce_add_epi64(_mm512_add_epi64(sums, last)));
  }

  HFB_INLINE static void zip(Bytes even, Bytes odd, Bytes& first, Bytes& second) {
    first = permute(even, odd, load(kZipFirst.of));
    second = permute(even, odd, load(kZipSecond.of));
  }

  HFB_INLINE static void unzip(Bytes first, Bytes second, Bytes& even, Bytes& odd) {
    even = permute(first, second, load(kEvenBytes.of));
    odd = permute(first, second, load(kOddBytes.of));
  }

  template <class T, unsigned Distance = sizeof(T)>
  HFB_INLINE static Vec<T> running_sum(Vec<T> v) {
    if constexpr (Distance == 64) {
      return v;
    } else if constexpr (Distance >= 4) {
      return running_sum<T, 2 * Distance>(v +
                                          Vec<T>(_mm512_alignr_epi32(v, _mm512_setzero_si512(), 16 - Distance / 4)));
    } else {
      const Vec<T> before = _mm512_maskz_permutexvar_epi8(~low_bits(Distance), load(kBytesBefore<Distance>.of), v);
      return running_sum<T, 2 * Distance>(v + before);
    }
  }

  template <class T>
  HFB_INLINE static Vec<T> splat_last(Vec<T> v) {
    constexpr auto kLastBytes = static_cast<T>(uint64_t{0x3F3E3D3C3B3A3938} >> (64 - 8 * sizeof(T)));
    return as<T>(permute(as<uint8_t>(v), as<uint8_t>(splat(kLastBytes))));
  }
};

using Target = Avx512;

}  // namespace
}  // namespace hfb::kernels
