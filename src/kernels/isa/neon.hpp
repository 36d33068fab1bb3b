// The vector operations of the NEON kernel, for 64-bit Arm.
#pragma once

#include <arm_neon.h>

#include "kernels/isa/basics.hpp"
#include "kernels/isa/shuffle_lists.hpp"
#include "kernels/isa/word_operations.hpp"
#include "kernels/isa/xsimd_vectors.hpp"

namespace hfb::kernels {
namespace {

struct NeonHalf {
  using V = uint8x16_t;

  HFB_INLINE static V load(const uint8_t* from) { return vld1q_u8(from); }
  HFB_INLINE static V load_high(const uint8_t* from) { return vcombine_u8(vdup_n_u8(0), vld1_u8(from)); }
  HFB_INLINE static void store(uint8_t* to, V v) { vst1q_u8(to, v); }
  HFB_INLINE static V shuffle(V v, V control) { return vqtbl1q_u8(v, control); }
  HFB_INLINE static V shuffle_both(V ones, V zeros, V control) {
    return vqtbx1q_u8(vqtbl1q_u8(ones, control), zeros, ~control);
  }
  HFB_INLINE static V shuffle_over(V ones, V filler, V control) { return vqtbx1q_u8(filler, ones, control); }
  HFB_INLINE static V narrow(V v) { return v; }
  // From the tables, since a count instruction would cross to the vector unit and back.
  HFB_INLINE static size_t ones_in_byte(size_t mask) { return kShuffles.merge_first[mask][8]; }
  HFB_INLINE static size_t ones_in_pair(size_t mask) { return ones_in_byte(mask & 0xFF) + ones_in_byte(mask >> 8); }
  template <size_t Shift>
  HFB_INLINE static size_t ones_in_scaled(size_t mask) {
    return ones_in_byte(mask >> Shift);
  }
};

struct Neon : XsimdVectors<xsimd::neon64>, ShuffleLists<NeonHalf>, WholeVectorZips, WordOperations {
  static constexpr IsaId kId = IsaId::neon;

  // A table instruction covers up to 64 entries, and leaves the bytes whose index is beyond them.
  template <unsigned Bits>
  struct Lookup {
    static constexpr size_t kParts = Bits <= 6 ? 1 : size_t{1} << (Bits - 6);
    uint8x16x4_t parts[kParts];

    explicit Lookup(const uint8_t* table) {
      HFB_UNROLL
      for (size_t k = 0; k < kParts; ++k) parts[k] = vld1q_u8_x4(table + 64 * k);
    }

    // A part at a time for all the vectors, since the parts do not all stay in registers.
    template <size_t Parts, size_t N>
    HFB_INLINE void look_up(Bytes (&vectors)[N]) const {
      uint8x16_t entries[N];
      HFB_UNROLL
      for (size_t k = 0; k < Parts; ++k) {
        const uint8x16x4_t part = parts[k];
        HFB_UNROLL
        for (size_t v = 0; v < N; ++v) {
          entries[v] = k == 0 ? vqtbl4q_u8(part, vectors[v])
                              : vqtbx4q_u8(entries[v], part, vectors[v] ^ splat(static_cast<uint8_t>(64 * k)));
        }
      }
      HFB_UNROLL
      for (size_t v = 0; v < N; ++v) vectors[v] = entries[v];
    }

    template <size_t N>
    HFB_INLINE void operator()(Bytes (&vectors)[N]) const {
      if constexpr (Bits <= 5) {
        static_assert(N == 1);
        const uint8x16_t* slices = parts[0].val;
        vectors[0] = Bits == 5 ? vqtbl2q_u8({{slices[0], slices[1]}}, vectors[0]) : vqtbl1q_u8(slices[0], vectors[0]);
      } else {
        if constexpr (Bits == 8) {
          static_assert(N == 4);
          if (vmaxvq_u8(vectors[0] | vectors[1] | vectors[2] | vectors[3]) < 128) return look_up<2>(vectors);
        }
        look_up<kParts>(vectors);
      }
    }
  };

  // Gives each byte of four comparisons its own bit, and adds neighbours until 8 bytes are left.
  template <class Test>
  HFB_INLINE static uint64_t mask_of(const uint8_t* in, Test test) {
    const uint8x16_t bit = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    const auto bits = [&](size_t at) { return test(vld1q_u8(in + at)) & bit; };
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
  }

  HFB_INLINE static uint64_t at_least(const uint8_t* in, Bytes bound) {
    return mask_of(in, [&](uint8x16_t v) { return vcgeq_u8(v, bound); });
  }

  HFB_INLINE static uint64_t differs(const uint8_t* in, Bytes value) {
    return ~mask_of(in, [&](uint8x16_t v) { return vceqq_u8(v, value); });
  }

  HFB_INLINE static Sixteen pick_16(Sixteen v, Sixteen picks) {
    return Sixteen(vqtbl1q_u8(uint8x16_t(v), uint8x16_t(picks)));
  }

  HFB_INLINE static Vec<uint64_t> wide_products(Vec<uint64_t> v, uint32_t factor) {
    return vmull_n_u32(vmovn_u64(v), factor);
  }

  HFB_INLINE static Vec<uint16_t> high_products(Vec<uint16_t> v, uint16_t factor) {
    return vuzp2q_u16(vreinterpretq_u16_u32(vmull_n_u16(vget_low_u16(v), factor)),
                      vreinterpretq_u16_u32(vmull_high_n_u16(v, factor)));
  }

  // A table instruction picks the four bytes that hold each field. The multiplication sums the widths before it.
  HFB_INLINE static void append_fields(uint32_t bias, const uint8_t* bits, size_t& position, const uint8_t* widths,
                                       const uint8_t* leads, uint32_t* out) {
    const uint64_t ends = read<uint64_t>(widths) * kEachByte;
    const uint8x16x2_t bytes = vld1q_u8_x2(bits + position / 8);
    const uint16x8_t starts = vmovl_u8(vcreate_u8((ends << 8) + position % 8 * kEachByte));
    const uint16x8_t all_widths = vmovl_u8(vld1_u8(widths));
    const uint16x8_t all_leads = vmovl_u8(vld1_u8(leads));
    HFB_UNROLL
    for (size_t half = 0; half < 2; ++half) {
      const auto widen = [half](uint16x8_t v) { return half == 0 ? vmovl_u16(vget_low_u16(v)) : vmovl_high_u16(v); };
      const uint32x4_t start = widen(starts);
      const uint32x4_t width = widen(all_widths);
      const uint32x4_t word =
          vreinterpretq_u32_u8(vqtbl2q_u8(bytes, vreinterpretq_u8_u32((start >> 3) * 0x01010101 + 0x03020100)));
      vst1q_u32(out + 4 * half,
                (widen(all_leads) << width) - bias + (word >> (start & 7) & ~(vdupq_n_u32(~0U) << width)));
    }
    position += ends >> 56;
  }

  HFB_INLINE static size_t count_ones(const uint8_t* bitmap, size_t words) {
    uint32x4_t sums = vdupq_n_u32(0);
    for (; words >= 2; words -= 2, bitmap += 16) sums = vpadalq_u16(sums, vpaddlq_u8(vcntq_u8(vld1q_u8(bitmap))));
    return vaddvq_u32(sums) + (words != 0 ? vaddv_u8(vcnt_u8(vld1_u8(bitmap))) : 0U);
  }

  HFB_INLINE static void zip(Bytes even, Bytes odd, Bytes& first, Bytes& second) {
    first = vzip1q_u8(even, odd);
    second = vzip2q_u8(even, odd);
  }

  HFB_INLINE static void unzip(Bytes first, Bytes second, Bytes& even, Bytes& odd) {
    even = vuzp1q_u8(first, second);
    odd = vuzp2q_u8(first, second);
  }

  template <class T, int Distance = sizeof(T)>
  HFB_INLINE static Vec<T> running_sum(Vec<T> v) {
    if constexpr (Distance == 16) {
      return v;
    } else {
      return running_sum<T, 2 * Distance>(v + as<T>(Bytes(vextq_u8(vdupq_n_u8(0), as<uint8_t>(v), 16 - Distance))));
    }
  }

  template <class T>
  HFB_INLINE static Vec<T> splat_last(Vec<T> v) {
    constexpr auto kLastBytes = static_cast<T>(uint64_t{0x0F0E0D0C0B0A0908} >> (64 - 8 * sizeof(T)));
    return as<T>(Bytes(vqtbl1q_u8(as<uint8_t>(v), as<uint8_t>(splat(kLastBytes)))));
  }
};

using Target = Neon;

}  // namespace
}  // namespace hfb::kernels
