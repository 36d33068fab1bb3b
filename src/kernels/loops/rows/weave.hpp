// Writes rows: for each hole of a row's shape, a constant and the next value of a column.
#pragma once

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

// Most constants and values are copied as one vector of Width bytes, whatever their size.
template <class Isa, size_t Width, bool HasConstants>
size_t weave_with(const Weaving& weaving, uint8_t* const out, const size_t room, uint32_t* const ends) {
  constexpr size_t kOvershoot = 32;
  const uint8_t* const text = weaving.text;
  const size_t safe = larger(room, kOvershoot) - kOvershoot;
  size_t at = 0;
  const auto append_short = [&](const uint8_t* from, size_t size) HFB_LAMBDA {
    if (HFB_UNLIKELY(size > Width) || HFB_UNLIKELY(at >= safe)) return false;
    if constexpr (Width == 16) write(out + at, read<Sixteen>(from));
    if constexpr (Width == 32) Isa::copy_32(out + at, from);
    at += size;
    return true;
  };
  const auto append_any = [&](const uint8_t* from, size_t size) HFB_LAMBDA {
    if (HFB_LIKELY(at + size < safe)) {
      copy_value<Isa>(out + at, from, size);
    } else if (at + size <= room) {
      for (size_t i = 0; i < size; ++i) out[at + i] = opaque(from[i]);
    } else {
      return false;
    }
    at += size;
    return true;
  };
  const auto append_constant = [&](const WeaveHole* hole) HFB_LAMBDA {
    const size_t size = hole->constant_size;
    return !HasConstants || append_short(hole->constant, size) || append_any(hole->constant, size);
  };
  for (size_t row = 0; row < weaving.row_count; ++row) {
    const WeaveShape shape = weaving.shapes[weaving.rows[row]];
    for (const WeaveHole* hole = shape.first; hole != shape.last; ++hole) {
      if (!append_constant(hole)) return kNoRoom;
      const Piece piece = *(*hole->column)++;
      if (HFB_LIKELY(append_short(text + (piece >> 8), piece & 0xFF))) continue;
      Span value{piece >> 8, (piece >> 8) + (piece & 0xFF)};
      if (HFB_UNLIKELY((piece & 0xFF) == kLongPiece)) value = weaving.long_pieces[piece >> 8];
      if (!append_any(text + value.begin, value.end - value.begin)) return kNoRoom;
    }
    if (!append_constant(shape.last)) return kNoRoom;
    if (ends != nullptr) ends[row] = static_cast<uint32_t>(at);
  }
  return at;
}

template <class Isa>
size_t weave(const Weaving& weaving, uint8_t* out, size_t room, uint32_t* ends) {
  static constexpr decltype(RowLoops::weave) kWays[2][2] = {{weave_with<Isa, 32, false>, weave_with<Isa, 32, true>},
                                                            {weave_with<Isa, 16, false>, weave_with<Isa, 16, true>}};
  return kWays[weaving.mostly_short][weaving.has_constants](weaving, out, room, ends);
}

}  // namespace
}  // namespace hfb::kernels
