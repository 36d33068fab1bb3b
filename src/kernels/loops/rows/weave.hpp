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

// A tile is a run of rows of one plain shape. Their sizes are summed first, so that no copy needs a check, and so that
// several lanes of rows can be written side by side, which share the work of each step.
constexpr size_t kWeaveLanes = 4;
constexpr size_t kLaneRows = 16;
constexpr size_t kWeaveRows = kWeaveLanes * kLaneRows;

template <class Isa>
class TileWeaver {
 public:
  HFB_INLINE TileWeaver(const uint8_t* text, const WeaveShape& shape) : text_(text), shape_(shape) {}

  // Returns the tile's size, or kNoRoom if its rows have to be woven one by one.
  HFB_INLINE size_t measure() {
    if (shape_.end - shape_.begin > ptrdiff_t{kMostSteps}) return kNoRoom;
    uint32_t sizes[kWeaveRows] = {};
    uint32_t constants = 0;
    uint32_t all = 0;
    Step* step = steps_;
    for (const WeaveStep* given = shape_.begin; given != shape_.end; ++given, ++step) {
      const Piece* const pieces = *given->next;
      // Its higher bits tell which powers of two the sizes pass.
      uint32_t any = 0;
      if (given->moves == 0) {
        constants += pieces[0] & 0xFF;
        any = (pieces[0] & 0xFF) + WeaveStep::kShort - 1;
      } else {
        for (size_t row = 0; row < kWeaveRows; ++row) {
          sizes[row] += pieces[row] & 0xFF;
          any |= (pieces[row] & 0xFF) + WeaveStep::kShort - 1;
        }
      }
      all |= any;
      const bool is_short = any < 2 * WeaveStep::kShort;
      *step = {pieces,
               given->moves == 0 ? (is_short ? kShortConstant : kConstant) : (is_short ? kShortValues : kValues)};
    }
    steps_end_ = step;
    if (all > kLongPiece) return kNoRoom;
    for (size_t row = 0; row < kWeaveRows; ++row) starts_[row + 1] = starts_[row] + sizes[row] + constants;
    for (size_t row = 0; row < kWeaveRows; row += kLaneRows / 2) {
      if (starts_[row + kLaneRows / 2] - starts_[row] < kWeaveOvershoot) return kNoRoom;
    }
    return starts_[kWeaveRows];
  }

  [[nodiscard]] HFB_INLINE uint32_t end_of(size_t row) const { return starts_[row + 1]; }

  // The end of each lane overshoots into the start of the next, which is set aside half way and put back.
  HFB_INLINE void weave(uint8_t* out) const {
    uint8_t lane_starts[kWeaveLanes][kWeaveOvershoot];
    weave_half(0, out);
    for (size_t lane = 1; lane < kWeaveLanes; ++lane) Isa::copy_32(lane_starts[lane], out + starts_[lane * kLaneRows]);
    weave_half(kLaneRows / 2, out);
    for (size_t lane = 1; lane < kWeaveLanes; ++lane) Isa::copy_32(out + starts_[lane * kLaneRows], lane_starts[lane]);
    for (const WeaveStep* step = shape_.begin; step != shape_.end; ++step) *step->next += kWeaveRows & step->moves;
  }

 private:
  static constexpr size_t kMostSteps = 1024;

  enum Kind : uint8_t { kShortValues, kShortConstant, kValues, kConstant };

  struct Step {
    const Piece* pieces;
    Kind kind;
  };

  [[gnu::noinline]] void weave_half(size_t first, uint8_t* out) const {
    const uint8_t* const text = text_;
    const Step* const end = steps_end_;
    uint8_t* to[kWeaveLanes];
    HFB_UNROLL
    for (size_t lane = 0; lane < kWeaveLanes; ++lane) to[lane] = out + starts_[lane * kLaneRows + first];
    for (size_t row = first; row < first + kLaneRows / 2; ++row) {
      for (const Step* step = steps_; step != end; ++step) {
        const Step now = *step;
        if (HFB_LIKELY(now.kind == kShortValues)) {
          HFB_UNROLL
          for (size_t lane = 0; lane < kWeaveLanes; ++lane) {
            const Piece piece = now.pieces[lane * kLaneRows + row];
            write(to[lane], read<Sixteen>(text + (piece >> 8)));
            to[lane] += piece & 0xFF;
          }
        } else if (now.kind == kShortConstant) {
          const Piece piece = now.pieces[0];
          const auto constant = read<Sixteen>(text + (piece >> 8));
          HFB_UNROLL
          for (uint8_t*& lane : to) write(lane, constant), lane += piece & 0xFF;
        } else {
          const size_t moves = now.kind == kValues ? SIZE_MAX : 0;
          HFB_UNROLL
          for (size_t lane = 0; lane < kWeaveLanes; ++lane) {
            const Piece piece = now.pieces[(lane * kLaneRows + row) & moves];
            copy_value<Isa>(to[lane], text + (piece >> 8), piece & 0xFF);
            to[lane] += piece & 0xFF;
          }
        }
      }
    }
  }

  const uint8_t* text_;
  const WeaveShape& shape_;
  const Step* steps_end_ = nullptr;
  uint32_t starts_[kWeaveRows + 1] = {};
  Step steps_[kMostSteps];
};

// Returns where the tile ends, or null if it wrote nothing.
template <class Isa>
[[gnu::noinline]] uint8_t* weave_tile(const uint8_t* text, const WeaveShape& shape, const uint8_t* start, uint8_t* to,
                                      const uint8_t* safe, uint32_t* ends) {
  TileWeaver<Isa> tile(text, shape);
  const size_t size = tile.measure();
  if (to >= safe || size >= static_cast<size_t>(safe - to)) return nullptr;
  tile.weave(to);
  if (ends != nullptr) {
    for (size_t row = 0; row < kWeaveRows; ++row) ends[row] = static_cast<uint32_t>(to - start) + tile.end_of(row);
  }
  return to + size;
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
  const auto [shapes, rows, row_count, text, long_pieces] = weaving;
  const uint8_t* const end = out + room;
  const uint8_t* const safe = end - smaller(room, kWeaveOvershoot);
  uint8_t* to = out;
  for (size_t row = 0; row < row_count;) {
    // The next tile may start with the last run of one shape among these rows.
    size_t stop = smaller(row + kWeaveRows, row_count);
    if (stop - row == kWeaveRows) {
      const uint32_t shape = rows[stop - 1];
      uint32_t others = 0;
      for (size_t k = 0; k < kWeaveRows; ++k) others |= rows[row + k] ^ shape;
      if (others != 0) {
        while (rows[stop - 1] == shape) --stop;
      } else if (shapes[shape].is_plain) {
        uint32_t* const own_ends = ends != nullptr ? ends + row : nullptr;
        if (uint8_t* const tile_end = weave_tile<Isa>(text, shapes[shape], out, to, safe, own_ends)) {
          to = tile_end;
          row = stop;
        }
      }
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
