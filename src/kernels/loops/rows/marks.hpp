// Bitmaps of where some bytes stand in a text, and lists of their ones.
#pragma once

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
void mark_byte(const uint8_t* text, size_t words, uint8_t byte, uint64_t* bitmap) {
  const ByteVec<Isa> wanted = Isa::splat(byte);
  for (size_t i = 0; i < words; ++i) bitmap[i] = ~Isa::differs(text + i * kWord, wanted);
}

// The low half of a byte looks up its row of the set, and the high half a bit in that row.
template <class Isa>
void mark_set(const uint8_t* text, size_t words, const ByteSet& set, uint64_t* bitmap) {
  // A lookup may load a whole word's worth of its table.
  static constexpr uint8_t kBits[kWord] = {1, 2, 4, 8, 16, 32, 64, 128};
  uint8_t table[kWord] = {};
  write(table, set);
  const typename Isa::template Lookup<4> row_of(table);
  const typename Isa::template Lookup<4> bit_of(kBits);
  for (size_t i = 0; i < words; ++i) {
    alignas(kWord) uint8_t found[kWord];
    HFB_UNROLL
    for (size_t k = 0; k < kWord; k += sizeof(ByteVec<Isa>)) {
      const ByteVec<Isa> bytes = Isa::load(text + i * kWord + k);
      ByteVec<Isa> rows[1] = {bytes & Isa::splat(uint8_t{0x0F})};
      ByteVec<Isa> bits[1] = {shifted<Isa, -4, 0x0F>(bytes)};
      row_of(rows);
      bit_of(bits);
      Isa::store(found + k, rows[0] & bits[0]);
    }
    bitmap[i] = Isa::differs(found, Isa::splat(uint8_t{0}));
  }
}

// It writes a few places too many, rather than take a branch that depends on each word's count.
template <size_t AtOnce>
void list_ones_by(const uint64_t* bitmap, size_t words, uint32_t offset, uint32_t* places) {
  constexpr uint64_t kTop = uint64_t{1} << 63;
  for (size_t i = 0; i < words; ++i, offset += kWord) {
    uint64_t ones = bitmap[i];
    uint32_t* next = places;
    places += __builtin_popcountll(ones);
    do {
      HFB_UNROLL
      for (size_t k = 0; k < AtOnce; ++k) {
        *next++ = opaque(offset + static_cast<uint32_t>(__builtin_ctzll(ones | kTop)));
        ones &= ones - 1;
      }
    } while (ones != 0);
  }
}

void list_ones(const uint64_t* bitmap, size_t words, size_t ones, uint32_t offset, uint32_t* places) {
  const auto list = 4 * ones < 3 * words ? list_ones_by<1>
                    : ones < 3 * words   ? list_ones_by<4>
                    : ones < 7 * words   ? list_ones_by<8>
                                         : list_ones_by<13>;
  list(bitmap, words, offset, places);
}

}  // namespace
}  // namespace hfb::kernels
