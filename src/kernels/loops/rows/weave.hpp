// Writes rows: the constants of each row's shape, and between them the next values of its columns.
#pragma once

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

// A copy writes up to this many bytes from where a short piece starts, and from where a long one ends.
constexpr size_t kWeaveOvershoot = 32;

HFB_INLINE Span span_of(Piece piece, const Span* long_pieces) {
  return HFB_UNLIKELY((piece & 0xFF) == kLongPiece) ? long_pieces[piece >> 8]
                                                    : Span{piece >> 8, (piece >> 8) + (piece & 0xFF)};
}

// Writes rows of one plain shape, and moves the columns on only afterwards. It stops well before `end`, and returns how
// many rows it wrote.
template <class Isa>
[[gnu::noinline]] size_t weave_run(const Weaving& weaving, const WeaveShape shape, size_t rows, uint8_t*& out,
                                   const uint8_t* start, const uint8_t* end, uint32_t* ends) {
  const uint8_t* const text = weaving.text;
  const auto reach = (shape.end - shape.begin) * ptrdiff_t{WeaveStep::kShort} + ptrdiff_t{kWeaveOvershoot};
  const auto weave_row = [&](uint32_t row, uint8_t* to) HFB_LAMBDA -> uint8_t* {
#pragma GCC unroll 2
    for (const WeaveStep* step = shape.begin; step != shape.end; ++step) {
      const Piece piece = (*step->next)[row & step->moves];
      if (HFB_LIKELY((piece & 0xFF) <= step->quick_size)) {
        write(to, read<Sixteen>(text + (piece >> 8)));
        to += piece & 0xFF;
        continue;
      }
      const Span value = span_of(piece, weaving.long_pieces);
      const uint32_t size = value.end - value.begin;
      if (HFB_UNLIKELY(end - to < reach + size)) return nullptr;
      copy_value<Isa>(to, text + value.begin, size);
      to += size;
    }
    return to;
  };
  uint8_t* to = out;
  uint32_t row = 0;
  for (; row < rows && end - to >= reach; ++row) {
    uint8_t* const row_end = weave_row(row, to);
    if (row_end == nullptr) break;
    to = row_end;
    if (ends != nullptr) ends[row] = static_cast<uint32_t>(to - start);
  }
  for (const WeaveStep* step = shape.begin; step != shape.end; ++step) *step->next += row & step->moves;
  out = to;
  return row;
}

// Writes one row of any shape, up to the very end of the room. Returns null if it does not fit.
template <class Isa>
HFB_INLINE uint8_t* weave_one(const uint8_t* text, const Span* long_pieces, const WeaveShape& shape, uint8_t* to,
                              const uint8_t* safe, const uint8_t* end) {
  for (const WeaveStep *step = shape.begin, *last = shape.end; step != last; ++step) {
    const Piece** const next = step->next;
    const Piece piece = **next;
    *next += step->moves & 1;
    if (HFB_LIKELY((piece & 0xFF) <= step->quick_size) && HFB_LIKELY(to < safe)) {
      write(to, read<Sixteen>(text + (piece >> 8)));
      to += piece & 0xFF;
      continue;
    }
    const Span value = span_of(piece, long_pieces);
    const uint32_t size = value.end - value.begin;
    if (HFB_LIKELY(safe - to > size)) {
      copy_value<Isa>(to, text + value.begin, size);
    } else if (end - to >= size) {
      for (size_t i = 0; i < size; ++i) to[i] = opaque(text[value.begin + i]);
    } else {
      return nullptr;
    }
    to += size;
  }
  return to;
}

template <class Isa>
size_t weave(const Weaving& weaving, uint8_t* const out, const size_t room, uint32_t* const ends) {
  // Rows are taken in groups, and a group of one shape takes the quicker loop.
  constexpr size_t kGroup = 16;
  const auto [shapes, rows, row_count, text, long_pieces] = weaving;
  const uint8_t* const end = out + room;
  const uint8_t* const safe = end - smaller(room, kWeaveOvershoot);
  uint8_t* to = out;
  for (size_t row = 0; row < row_count;) {
    const uint32_t first = rows[row];
    size_t run = 0;
    for (uint32_t others = 0; others == 0 && row + run + kGroup <= row_count && run < 64 * kGroup;) {
      for (size_t k = 0; k < kGroup; ++k) others |= rows[row + run + k] ^ first;
      run += others == 0 ? kGroup : 0;
    }
    const size_t stop = smaller(row + larger(run, kGroup), row_count);
    if (run != 0 && shapes[first].is_plain) {
      uint8_t* moved = to;
      row += weave_run<Isa>(weaving, shapes[first], run, moved, out, end, ends != nullptr ? ends + row : nullptr);
      to = moved;
    }
    for (; row < stop; ++row) {
      to = weave_one<Isa>(text, long_pieces, shapes[rows[row]], to, safe, end);
      if (to == nullptr) return kNoRoom;
      if (ends != nullptr) ends[row] = static_cast<uint32_t>(to - out);
    }
  }
  return static_cast<size_t>(to - out);
}

}  // namespace
}  // namespace hfb::kernels
