// The loops that turn a list of matches into streams of bytes, and those streams back into the original.
//
// A sequence is a run of literals and then a match. Its token holds what usually fits, and says which of the other
// streams has an entry for it:
//
//   bit 7       set if the distance is that of the match before; if not, `codes` has a distance code
//   bits 2..6   the length less kShortestMatch, or 31 if `lengths` has that
//   bits 0..1   the run, or 3 if `runs` has that
#pragma once

#include "kernels/search_loops.hpp"

namespace hfb::kernels {

inline constexpr uint8_t kRunEscape = 3;
inline constexpr unsigned kLengthShift = 2;
inline constexpr uint8_t kLengthEscape = 31;
inline constexpr uint8_t kSameDistance = 0x80;

// In `runs` or `lengths`: the rest of the value is in `overflow`, in groups of 7 bits.
inline constexpr uint8_t kOverflow = 255;
inline constexpr size_t kMaxOverflowBytes = 3;

// A code below this names the distance of the match kRecent - code before. The others are the top three bits of the
// distance plus kDistanceBias, and the number of bits below those, which are in `bits`.
inline constexpr uint8_t kRecent = 16;
inline constexpr uint32_t kDistanceBias = 3;
inline constexpr unsigned kMaxDistanceBits = 23;  // enough for the largest block
inline constexpr uint8_t kDistanceCodes = kRecent + 4 * (kMaxDistanceBits + 1);

// The decoder checks its place in `bits` once for 64 sequences, so it may read this far past their end.
inline constexpr size_t kBitsSlack = 64 * kMaxDistanceBits / 8 + kSlack;

struct Stream {
  uint8_t* data;
  size_t size;
};

struct Streams {
  Stream tokens;
  Stream runs;
  Stream lengths;
  Stream codes;
  Stream overflow;
  Stream bits;
  Stream literals;
};

enum class Replay : uint8_t { done, before_block, past_segment, streams_disagree };

struct SequenceLoops {
  // Fills the streams, whose `data` has room, and sets their sizes. The matches lie in order within [from, to) of the
  // block, which is read exactly.
  void (*make_streams)(const uint8_t* block, size_t block_size, size_t from, size_t to, const Match* matches,
                       size_t count, Streams& streams);

  // Sets the sizes of `runs`, `lengths` and `codes` from the tokens, which it pads for `replay`.
  void (*size_streams)(Streams& streams);

  // Writes [from, to) of the block, and may overwrite the rest of it up to `block_size`. For any contents of the
  // streams it stays inside the block and takes linear time. `literals.data` has room for to - from bytes, whatever its
  // size.
  Replay (*replay)(const Streams& streams, uint8_t* block, size_t block_size, size_t from, size_t to);
};

}  // namespace hfb::kernels
