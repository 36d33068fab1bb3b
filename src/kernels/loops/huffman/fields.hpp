// Packing the fixed-width fields of a leaf.
//
// A tile is 8 rows of symbols, stored as Width rows of bytes. Each column is packed on its own, so a vector of columns
// needs only shifts and masks. With Width = 3, and a to h for the fields of rows 0 to 7:
//
//   byte row 0   c c b b b a a a
//   byte row 1   f e e e d d d c
//   byte row 2   h h h g g g f f
#pragma once

#include "kernels/huffman_loops.hpp"
#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

constexpr size_t kTileRows = 8;
constexpr size_t kTile = kTileRows * kTileColumns;

constexpr size_t packed_size(size_t n, unsigned width) { return (n + kTileRows - 1) / kTileRows * width; }

template <class Isa, unsigned Width, unsigned Row = 0>
HFB_INLINE void pack_rows(const uint8_t* ranks, size_t stride, ByteVec<Isa> first, ByteVec<Isa> (&packed)[Width]) {
  constexpr unsigned kByte = Row * Width / 8;
  constexpr int kBit = Row * Width % 8;
  constexpr unsigned kMask = low_bits(Width) << kBit;
  const auto field = Isa::load(ranks + Row * stride) - first;
  if constexpr (kBit == 0) {
    packed[kByte] = field;
  } else {
    packed[kByte] = packed[kByte] | shifted<Isa, kBit, kMask>(field);
  }
  if constexpr (kMask > 0xFF) packed[kByte + 1] = shifted<Isa, kBit - 8, (kMask >> 8)>(field);
  if constexpr (Row + 1 < kTileRows) pack_rows<Isa, Width, Row + 1>(ranks, stride, first, packed);
}

template <class Isa, unsigned Width, unsigned Row = 0, class Lookup>
HFB_INLINE void unpack_rows(const ByteVec<Isa> (&packed)[Width], const Lookup& symbol, uint8_t* out, size_t stride) {
  constexpr unsigned kByte = Row * Width / 8;
  constexpr int kBit = Row * Width % 8;
  constexpr unsigned kMask = low_bits(Width);
  constexpr unsigned kInFirstByte = kMask & 0xFFU >> kBit;
  auto field = shifted<Isa, -kBit, kInFirstByte>(packed[kByte]);
  if constexpr (kInFirstByte != kMask) field = field | shifted<Isa, 8 - kBit, kMask ^ kInFirstByte>(packed[kByte + 1]);
  ByteVec<Isa> entries[] = {field};
  symbol(entries);
  Isa::store(out + Row * stride, entries[0]);
  if constexpr (Row + 1 < kTileRows) unpack_rows<Isa, Width, Row + 1>(packed, symbol, out, stride);
}

// Calls step(tile, column, columns) for each vector of columns. The last tile is narrower, so its rightmost vector
// spills into the next row; going from right to left lets the later stores mend that.
template <class Isa, class Step>
HFB_INLINE void for_each_column(size_t n, Step step) {
  constexpr size_t kStep = sizeof(ByteVec<Isa>);
  for (size_t tile = 0; tile * kTile < n; ++tile) {
    const size_t left = n - tile * kTile;
    const size_t columns = left < kTile ? (left + kTileRows - 1) / kTileRows : kTileColumns;
    for (size_t end = round_up(columns, kStep); end != 0; end -= kStep) step(tile, end - kStep, columns);
  }
}

template <class Isa, unsigned Width>
void pack_fields(uint8_t* ranks, size_t n, uint8_t first_rank, uint8_t* out) {
  write(ranks + n, first_rank * uint64_t{0x0101010101010101});  // so that the fields that pad the tile are zero
  const auto first = Isa::splat(first_rank);
  for_each_column<Isa>(
      n, [&](size_t tile, size_t column, size_t columns) __attribute__((always_inline)) {
        ByteVec<Isa> packed[Width];
        pack_rows<Isa, Width>(ranks + tile * kTile + column, columns, first, packed);
        HFB_UNROLL
        for (size_t row = 0; row < Width; ++row) {
          Isa::store(out + tile * kTileColumns * Width + row * columns + column, packed[row]);
        }
      });
}

template <class Isa, unsigned Width>
void unpack_fields(const uint8_t* in, size_t n, const uint8_t* symbols, uint8_t* out) {
  const typename Isa::template Lookup<Width> symbol(symbols);
  for_each_column<Isa>(
      n, [&](size_t tile, size_t column, size_t columns) __attribute__((always_inline)) {
        ByteVec<Isa> packed[Width];
        HFB_UNROLL
        for (size_t row = 0; row < Width; ++row) {
          packed[row] = Isa::load(in + tile * kTileColumns * Width + row * columns + column);
        }
        unpack_rows<Isa, Width>(packed, symbol, out + tile * kTile + column, columns);
      });
}

// By width, less one.
template <class Isa>
constexpr decltype(&pack_fields<Isa, 1>) kPackers[] = {pack_fields<Isa, 1>, pack_fields<Isa, 2>, pack_fields<Isa, 3>,
                                                       pack_fields<Isa, 4>, pack_fields<Isa, 5>, pack_fields<Isa, 6>,
                                                       pack_fields<Isa, 7>};
template <class Isa>
constexpr decltype(&unpack_fields<Isa, 1>) kUnpackers[] = {
    unpack_fields<Isa, 1>, unpack_fields<Isa, 2>, unpack_fields<Isa, 3>, unpack_fields<Isa, 4>,
    unpack_fields<Isa, 5>, unpack_fields<Isa, 6>, unpack_fields<Isa, 7>};

}  // namespace
}  // namespace hfb::kernels
