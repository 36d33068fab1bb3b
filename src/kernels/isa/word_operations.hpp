// The operations on 32 bytes, for instruction sets whose vectors are narrower or have no cheap mask of their bytes.
#pragma once

#include "base/bits.hpp"
#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

struct WordOperations {
  HFB_INLINE static size_t first_difference(const uint8_t* a, const uint8_t* b) {
    HFB_UNROLL
    for (size_t i = 0; i < 32; i += 8) {
      const uint64_t difference = read<uint64_t>(a + i) ^ read<uint64_t>(b + i);
      if (difference != 0) return i + static_cast<size_t>(__builtin_ctzll(difference)) / 8;
    }
    return 32;
  }

  HFB_INLINE static uint32_t equal_places(const uint8_t* a, const uint8_t* b) {
    uint32_t others = 0;
    HFB_UNROLL
    for (size_t i = 0; i < 32; i += 8) {
      others |= uint32_t{gather_bits(mark_nonzero_bytes(read<uint64_t>(a + i) ^ read<uint64_t>(b + i)))} << i;
    }
    return ~others;
  }

  HFB_INLINE static uint32_t places_of(const uint8_t* bytes, uint8_t value) {
    uint32_t others = 0;
    HFB_UNROLL
    for (size_t i = 0; i < 32; i += 8) {
      others |= uint32_t{gather_bits(mark_nonzero_bytes(read<uint64_t>(bytes + i) ^ value * kEachByte))} << i;
    }
    return ~others;
  }

  HFB_INLINE static void copy_32(uint8_t* to, const uint8_t* from) {
    using Half = uint8_t __attribute__((vector_size(16)));
    const Half first = read<Half>(from);
    const Half second = read<Half>(from + 16);
    write(to, first);
    write(to + 16, second);
  }

  HFB_INLINE static uint32_t top_bits_16(Sixteen v) {
    const auto halves = reinterpret_cast<PlainVec<uint64_t, 16>>(v);
    return gather_bits(halves[0]) | uint32_t{gather_bits(halves[1])} << 8;
  }

  HFB_INLINE static size_t place_of_largest(const uint16_t* lanes) {
    uint32_t most = 0;
    for (uint32_t i = 0; i < 32; ++i) most = larger(most, uint32_t{lanes[i]} << 8 | (31 - i));
    return 31 - (most & 0xFF);
  }
};

}  // namespace
}  // namespace hfb::kernels
