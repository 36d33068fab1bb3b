// What the two AVX-512 kernels share.
#pragma once

// GCC 12 warns about the placeholder operands inside its own intrinsics.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

#include <immintrin.h>

#include "kernels/isa/xsimd_vectors.hpp"
#include "kernels/isa/ymm.hpp"

namespace hfb::kernels {
namespace {

struct ZmmOperations : XsimdVectors<xsimd::avx512bw>, YmmOperations {
  // Opaque, or the compiler gathers several counts in a vector and takes them out again.
  HFB_INLINE static size_t ones_in(uint64_t mask) { return opaque(static_cast<size_t>(_mm_popcnt_u64(mask))); }

  HFB_INLINE static uint64_t at_least(const uint8_t* in, Bytes bound) {
    return _mm512_cmpge_epu8_mask(load(in), bound);
  }

  HFB_INLINE static uint64_t differs(const uint8_t* in, Bytes value) {
    return _mm512_cmpneq_epu8_mask(load(in), value);
  }

  HFB_INLINE static Vec<uint64_t> wide_products(Vec<uint64_t> v, uint32_t factor) {
    return _mm512_mul_epu32(v, splat(factor));
  }

  HFB_INLINE static Vec<uint16_t> high_products(Vec<uint16_t> v, uint16_t factor) {
    return _mm512_mulhi_epu16(v, splat(factor));
  }

  // Straight from memory. Left alone, the compiler moves it over from an integer register, once for each use.
  HFB_INLINE static __mmask64 mask_at(const uint8_t* bitmap) {
    __mmask64 mask;
    asm("kmovq %1, %0" : "=Yk"(mask) : "m"(*reinterpret_cast<const uint8_t(*)[8]>(bitmap)));
    return mask;
  }
};

}  // namespace
}  // namespace hfb::kernels
