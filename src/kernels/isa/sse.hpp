// The 16-byte operations behind ShuffleLists on x86.
#pragma once

#include <immintrin.h>

#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

struct Sse {
  using V = uint8_t __attribute__((vector_size(16)));

  HFB_INLINE static V load(const uint8_t* from) { return read<V>(from); }
  HFB_INLINE static V load_high(const uint8_t* from) {
    return V(_mm_loadh_pi(_mm_setzero_ps(), reinterpret_cast<const __m64*>(from)));
  }
  HFB_INLINE static void store(uint8_t* to, V v) { write(to, v); }
  HFB_INLINE static V shuffle(V v, V control) { return V(_mm_shuffle_epi8(__m128i(v), __m128i(control))); }
  HFB_INLINE static V shuffle_both(V ones, V zeros, V control) {
    return shuffle(ones, control) | shuffle(zeros, ~control);
  }
  HFB_INLINE static V shuffle_over(V ones, V filler, V control) { return shuffle(ones ^ filler, control) ^ filler; }
  HFB_INLINE static V narrow(__m256i v) { return V(_mm256_castsi256_si128(v)); }
  HFB_INLINE static size_t ones_in(size_t mask) { return static_cast<size_t>(_mm_popcnt_u64(mask)); }
  HFB_INLINE static size_t ones_in_pair(size_t mask) { return ones_in(mask); }
  template <size_t Shift>
  HFB_INLINE static size_t ones_in_scaled(size_t mask) {
    return ones_in(mask);
  }
};

}  // namespace
}  // namespace hfb::kernels
