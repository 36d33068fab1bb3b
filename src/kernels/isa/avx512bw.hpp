// The vector operations of the kernel for AVX-512 without VBMI2: Skylake and Cascade Lake servers. Their byte shuffles
// stay within quarters of a vector. It has only what checksums and the entropy stage need; the rest is AVX2's.
#pragma once

#include "kernels/isa/zmm.hpp"

namespace hfb::kernels {
namespace {

// Bytes are *parted* when the ones come first, in order, and the zeros follow in reverse order. Two parted groups make
// a larger one if the second is put between the first one's ones and zeros. These are the shuffles for the first two
// rounds, by the four bits of the mask that belong to the first group.
struct PartingTables {
  alignas(64) uint8_t of_four[16][4];
  uint8_t of_eight[16][8];
};

constexpr PartingTables kParting = [] {
  PartingTables tables{};
  for (unsigned mask = 0; mask < 16; ++mask) {
    unsigned ones = 0;
    for (uint8_t i = 0, zeros = 0; i < 4; ++i) tables.of_four[mask][(mask >> i & 1) != 0 ? ones++ : 3 - zeros++] = i;
    for (unsigned i = 0; i < 8; ++i)
      tables.of_eight[mask][i] = static_cast<uint8_t>(i - ones < 4 ? 4 + i - ones : i % 4);
  }
  return tables;
}();

struct Avx512Bw : ZmmOperations {
  static constexpr IsaId kId = IsaId::avx512bw;

  HFB_INLINE static __m512i in_all_quarters(const uint8_t* from) { return _mm512_broadcast_i32x4(read<__m128i>(from)); }
  HFB_INLINE static __m512i in_all_quarters(uint64_t high, uint64_t low) {
    return _mm512_broadcast_i32x4(_mm_set_epi64x(static_cast<int64_t>(high), static_cast<int64_t>(low)));
  }

  HFB_INLINE static __m512i bit_counts() { return in_all_quarters(0x0403030203020201, 0x0302020102010100); }

  // A shuffle looks up 16 entries by the low bits of the index, and the higher bits choose between those results.
  template <unsigned Bits>
  struct Lookup {
    static constexpr size_t kSlices = Bits <= 4 ? 1 : size_t{1} << (Bits - 4);
    __m512i slices[kSlices];

    explicit Lookup(const uint8_t* table) {
      HFB_UNROLL
      for (size_t k = 0; k < kSlices; ++k) slices[k] = in_all_quarters(table + 16 * k);
    }

    // The entry among `Count` slices, for an index below 128.
    template <size_t First, size_t Count>
    HFB_INLINE __m512i among(__m512i index) const {
      if constexpr (Count == 1) {
        return _mm512_shuffle_epi8(slices[First], index);
      } else {
        // Shifts and sign bits use another port than the shuffles do.
        const __mmask64 upper = _mm512_movepi8_mask(_mm512_slli_epi16(index, Count == 2 ? 3 : Count == 4 ? 2 : 1));
        const __m512i lower = among<First, Count / 2>(index);
        if constexpr (Count == 2) return _mm512_mask_shuffle_epi8(lower, upper, slices[First + 1], index);
        return _mm512_mask_blend_epi8(upper, lower, among<First + Count / 2, Count / 2>(index));
      }
    }

    HFB_INLINE void operator()(Bytes (&vectors)[1]) const {
      if constexpr (Bits == 8) {
        if (const __mmask64 upper = _mm512_movepi8_mask(vectors[0]); upper != 0) {
          const __m512i index = vectors[0] & splat(uint8_t{0x7F});
          vectors[0] = _mm512_mask_blend_epi8(upper, among<0, 8>(index), among<8, 8>(index));
          return;
        }
      }
      vectors[0] = among<0, smaller<size_t>(kSlices, 8)>(vectors[0]);
    }
  };

  // For each byte, how many ones its quarter of the mask has up to and including it. The multiplication adds within
  // four bytes, and the shuffles carry the sums on.
  HFB_INLINE static __m512i ones_so_far(__mmask64 mask) {
    const __m512i sums =
        _mm512_mullo_epi32(_mm512_maskz_mov_epi8(mask, splat(uint8_t{1})), splat(uint32_t{0x01010101}));
    const __m512i halves =
        _mm512_add_epi8(sums, _mm512_shuffle_epi8(sums, in_all_quarters(0x0B0B0B0B80808080, 0x0303030380808080)));
    return _mm512_add_epi8(halves,
                           _mm512_shuffle_epi8(halves, in_all_quarters(0x0707070707070707, 0x8080808080808080)));
  }

  HFB_INLINE static __m512i quarters(const uint8_t* a, const uint8_t* b, const uint8_t* c, const uint8_t* d) {
    __m512i v = _mm512_castsi128_si512(read<__m128i>(a));
    v = _mm512_inserti32x4(v, read<__m128i>(b), 1);
    v = _mm512_inserti32x4(v, read<__m128i>(c), 2);
    return _mm512_inserti32x4(v, read<__m128i>(d), 3);
  }

  // How many ones come before the second, third and fourth quarter, and in all.
  struct Taken {
    size_t first, second, third, all;

    HFB_INLINE explicit Taken(uint64_t mask)
        : first(ones_in(mask & 0xFFFF)),
          second(ones_in(mask & 0xFFFFFFFF)),
          third(ones_in(mask << 16)),
          all(ones_in(mask)) {}
  };

  HFB_INLINE static __m512i with_ones(__m512i rest, __mmask64 mask, __m512i so_far, const Taken& taken,
                                      const uint8_t*& ones) {
    const __m512i from_ones = quarters(ones, ones + taken.first, ones + taken.second, ones + taken.third);
    ones += taken.all;
    return _mm512_mask_shuffle_epi8(rest, mask, from_ones, _mm512_sub_epi8(so_far, splat(uint8_t{1})));
  }

  HFB_INLINE static void merge(const uint8_t* bitmap, const uint8_t*& zeros, const uint8_t*& ones, uint8_t* out) {
    const __mmask64 mask = mask_at(bitmap);
    const Taken taken(read<uint64_t>(bitmap));
    const __m512i so_far = ones_so_far(mask);
    const __m512i from_zeros = quarters(zeros, opaque(zeros - taken.first) + 16, opaque(zeros - taken.second) + 32,
                                        opaque(zeros - taken.third) + 48);
    const __m512i places = in_all_quarters(0x0F0E0D0C0B0A0908, 0x0706050403020100);
    store(out, with_ones(_mm512_shuffle_epi8(from_zeros, _mm512_sub_epi8(places, so_far)), mask, so_far, taken, ones));
    zeros += kWord - taken.all;
  }

  HFB_INLINE static void merge_ones(const uint8_t* bitmap, Bytes filler, const uint8_t*& ones, uint8_t* out) {
    const __mmask64 mask = mask_at(bitmap);
    store(out, with_ones(filler, mask, ones_so_far(mask), Taken(read<uint64_t>(bitmap)), ones));
  }

  // Parts each quarter of 64 bytes.
  HFB_INLINE static __m512i parted(const uint8_t* in, uint64_t mask) {
    const __m512i mask_bytes = _mm512_set_epi32(7, 7, 6, 6, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1, 0, 0);
    const __m512i nibbles = _mm512_srlv_epi32(_mm512_shuffle_epi8(splat(mask), mask_bytes), splat(uint64_t{4} << 32));
    const __m512i of_four = _mm512_permutexvar_epi32(nibbles, load(kParting.of_four[0]));
    const __m512i of_eight = _mm512_permutex2var_epi64(load(kParting.of_eight[0]), nibbles, load(kParting.of_eight[8]));
    __m512i v = _mm512_shuffle_epi8(load(in), of_four | in_all_quarters(0x0C0C0C0C08080808, 0x0404040400000000));
    v = _mm512_shuffle_epi8(v, of_eight | in_all_quarters(0x0808080808080808, 0));
    // The last round's shuffle is worked out: the 8 places after the first group's ones take bytes 8 to 15.
    const __m512i counts = _mm512_shuffle_epi8(bit_counts(), nibbles & splat(uint32_t{15}));
    const __m512i ones =
        _mm512_shuffle_epi8(_mm512_add_epi8(counts, _mm512_srli_epi64(counts, 32)), _mm512_setzero_si512());
    const __m512i in_second = _mm512_sub_epi8(in_all_quarters(0x1716151413121110, 0x0F0E0D0C0B0A0908), ones);
    const __mmask64 from_second = _mm512_movepi8_mask(_mm512_slli_epi16(in_second, 4));
    return _mm512_shuffle_epi8(v, _mm512_mask_blend_epi8(from_second, splat(uint64_t{0x0706050403020100}), in_second));
  }

  HFB_INLINE static void store_quarters(__m512i v, uint8_t* a, uint8_t* b, uint8_t* c, uint8_t* d) {
    write(a, _mm512_castsi512_si128(v));
    store_quarter<1>(b, v);
    store_quarter<2>(c, v);
    store_quarter<3>(d, v);
  }

  // Straight to memory, which needs no shuffle. Left alone, the compiler goes through a register.
  template <int Quarter>
  HFB_INLINE static void store_quarter(uint8_t* to, __m512i v) {
    asm("vextracti32x4 %2, %1, %0" : "=m"(*reinterpret_cast<uint8_t(*)[16]>(to)) : "v"(v), "n"(Quarter));
  }

  HFB_INLINE static void split(const uint8_t* in, uint64_t mask, uint8_t*& zeros, uint8_t*& ones) {
    const __m512i v = parted(in, mask);
    const Taken taken(mask);
    store_quarters(v, ones, ones + taken.first, ones + taken.second, ones + taken.third);
    store_quarters(_mm512_shuffle_epi8(v, in_all_quarters(0x0001020304050607, 0x08090A0B0C0D0E0F)), zeros,
                   opaque(zeros - taken.first) + 16, opaque(zeros - taken.second) + 32,
                   opaque(zeros - taken.third) + 48);
    ones += taken.all;
    zeros += kWord - taken.all;
  }

  HFB_INLINE static void keep_ones(const uint8_t* in, uint64_t mask, uint8_t*& ones) {
    const Taken taken(mask);
    store_quarters(parted(in, mask), ones, ones + taken.first, ones + taken.second, ones + taken.third);
    ones += taken.all;
  }

  // Each half of a byte is looked up in a table of bit counts.
  HFB_INLINE static size_t count_ones(const uint8_t* bitmap, size_t words) {
    size_t ones = 0;
    if (words >= 32) {
      const __m512i counts = bit_counts();
      __m512i sums = _mm512_setzero_si512();
      for (; words >= 8; words -= 8, bitmap += 64) {
        const Bytes v = load(bitmap);
        const __m512i both = _mm512_add_epi8(_mm512_shuffle_epi8(counts, v & splat(uint8_t{15})),
                                             _mm512_shuffle_epi8(counts, shifted<Avx512Bw, -4, 15>(v)));
        sums = _mm512_add_epi64(sums, _mm512_sad_epu8(both, _mm512_setzero_si512()));
      }
      ones = static_cast<size_t>(_mm512_reduce_add_epi64(sums));
    }
    for (size_t i = 0; i < words; ++i) ones += ones_in(read<uint64_t>(bitmap + 8 * i));
    return ones;
  }
};

using Target = Avx512Bw;

}  // namespace
}  // namespace hfb::kernels
