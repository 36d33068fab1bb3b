// Reads match segments. Everything here throws Failure (corrupt), and stays inside its buffers for any payload.
#pragma once

#include "codec/arrays/segment_decoder.hpp"
#include "codec/matches/segment.hpp"

namespace hfb::match {

// Its scratch memory is kept from block to block.
class SegmentDecoder {
 public:
  // Decodes the segment whose first header has just been read to `start` in the block, and returns its size. The
  // block's bytes before `start` are complete, and those after the segment may be overwritten.
  size_t decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::Header first,
                huffman::PayloadReader& in, MutableBytes block, size_t start);

 private:
  Buffer streams_;
  filter::SegmentDecoder literals_;
};

// Moves past the segment without decoding it. `room` is what the block still lacks.
filter::Description describe_segment(huffman::Header first, huffman::PayloadReader& in, size_t room);

}  // namespace hfb::match
