// The header of a match segment, and the scratch memory of its streams.
//
//   header | counts | tokens | runs | lengths | codes | overflow | bits | segments that hold the literals
#pragma once

#include <array>

#include "codec/planes/payload_reader.hpp"
#include "codec/planes/payload_writer.hpp"
#include "kernels/sequence_loops.hpp"

namespace hfb::match {

inline constexpr uint8_t kSegmentType = 0x0C;
inline constexpr size_t kMaxSegment = huffman::kMaxPlane;  // original bytes

// The streams that are planes and whose sizes follow from the tokens, or are given, in the order of the format.
inline constexpr std::array kPlanesAfterTokens{&kernels::Streams::runs, &kernels::Streams::lengths,
                                               &kernels::Streams::codes, &kernels::Streams::overflow};

struct SegmentHeader {
  size_t size;  // original bytes
  size_t sequences;
  size_t literals;
  size_t overflow_size;
  size_t bits_size;

  void write(huffman::PayloadWriter& out) const;

  // `first` has been read already. `room` is what the block still lacks. Throws Failure (corrupt).
  static SegmentHeader read(huffman::Header first, huffman::PayloadReader& in, size_t room);
};

// Places the streams in `memory`, with room for all that the loops may do with so many bytes and sequences.
kernels::Streams place_streams(Buffer& memory, size_t size, size_t sequences);

}  // namespace hfb::match
