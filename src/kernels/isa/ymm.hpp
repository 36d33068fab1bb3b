// The operations on 32 bytes that AVX2 and AVX-512 share. Matches are too short to gain from wider ones.
#pragma once

#include <immintrin.h>

#include "base/bits.hpp"
#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

struct YmmOperations {
  HFB_INLINE static uint32_t equal_bytes(__m256i a, __m256i b) {
    return static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)));
  }

  HFB_INLINE static uint32_t equal_places(const uint8_t* a, const uint8_t* b) {
    return equal_bytes(read<__m256i>(a), read<__m256i>(b));
  }

  HFB_INLINE static size_t first_difference(const uint8_t* a, const uint8_t* b) {
    return _tzcnt_u32(~equal_places(a, b));
  }

  HFB_INLINE static uint32_t places_of(const uint8_t* bytes, uint8_t value) {
    return equal_bytes(read<__m256i>(bytes), _mm256_set1_epi8(static_cast<char>(value)));
  }

  HFB_INLINE static void copy_32(uint8_t* to, const uint8_t* from) { write(to, read<__m256i>(from)); }

  HFB_INLINE static uint32_t top_bits_16(Sixteen v) { return static_cast<uint32_t>(_mm_movemask_epi8(__m128i(v))); }

  HFB_INLINE static Sixteen pick_16(Sixteen v, Sixteen picks) {
    return Sixteen(_mm_shuffle_epi8(__m128i(v), __m128i(picks)));
  }

  // Each field lies in two neighbouring 32-bit words of one load. The multiplication sums the widths before it.
  HFB_INLINE static void append_fields(uint32_t bias, const uint8_t* bits, size_t& position, const uint8_t* widths,
                                       const uint8_t* leads, uint32_t* out) {
    const auto widen = [](uint64_t bytes) {
      return _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<int64_t>(bytes)));
    };
    const uint64_t ends = read<uint64_t>(widths) * kEachByte;
    const __m256i words = read<__m256i>(bits + position / 8);
    const __m256i width = widen(read<uint64_t>(widths));
    const __m256i start = widen((ends << 8) + position % 8 * kEachByte);
    const __m256i word = _mm256_srli_epi32(start, 5);
    const __m256i shift = start & _mm256_set1_epi32(31);
    const __m256i low = _mm256_srlv_epi32(_mm256_permutevar8x32_epi32(words, word), shift);
    const __m256i high =
        _mm256_sllv_epi32(_mm256_permutevar8x32_epi32(words, _mm256_add_epi32(word, _mm256_set1_epi32(1))),
                          _mm256_sub_epi32(_mm256_set1_epi32(32), shift));
    const __m256i field = _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), width), low | high);
    write(out, _mm256_sub_epi32(_mm256_sllv_epi32(widen(read<uint64_t>(leads)), width) | field,
                                _mm256_set1_epi32(static_cast<int>(bias))));
    position += ends >> 56;
  }

  HFB_INLINE static size_t place_of_largest(const uint16_t* lanes) {
    const __m256i a = read<__m256i>(lanes);
    const __m256i b = read<__m256i>(lanes + 16);
    const __m256i larger = _mm256_max_epu16(a, b);
    const __m128i eight = _mm_max_epu16(_mm256_castsi256_si128(larger), _mm256_extracti128_si256(larger, 1));
    const __m256i most = _mm256_broadcastw_epi16(~_mm_minpos_epu16(~eight));
    const auto places = [&](__m256i v) {
      return uint64_t{uint32_t(_mm256_movemask_epi8(_mm256_cmpeq_epi16(v, most)))};
    };
    return _tzcnt_u64(places(a) | places(b) << 32) / 2;
  }
};

}  // namespace
}  // namespace hfb::kernels
