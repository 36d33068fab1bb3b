// Tricks on the eight bytes of a 64-bit word.
#pragma once

#include <cstdint>

namespace hfb {

// A byte times this is that byte in all eight places.
inline constexpr uint64_t kEachByte = 0x0101010101010101;

// The lowest bit of each byte, as one byte. The multiplication moves byte i's bit to place 56 + i, without carries.
constexpr uint8_t gather_bits(uint64_t bytes) {
  return static_cast<uint8_t>((bytes & kEachByte) * 0x0102040810204080 >> 56);
}

// 1 in each byte that is not zero, and 0 in the others.
constexpr uint64_t mark_nonzero_bytes(uint64_t bytes) {
  return (((bytes & 0x7F * kEachByte) + 0x7F * kEachByte) | bytes) >> 7 & kEachByte;
}

// The inverse of gather_bits.
constexpr uint64_t spread_bits(uint8_t bits) { return mark_nonzero_bytes(bits * kEachByte & 0x8040201008040201); }

}  // namespace hfb
