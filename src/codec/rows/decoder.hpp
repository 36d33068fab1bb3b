// Reads row segments. Everything here throws Failure (corrupt), and stays inside its buffers for any payload.
#pragma once

#include "codec/rows/column_reader.hpp"
#include "codec/span_decoder.hpp"

namespace hfb::rows {

// Its scratch memory is kept from block to block.
class SegmentDecoder {
 public:
  // Decodes the segment whose first header has just been read to the start of `room`, and returns its size.
  size_t decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::Header first,
                huffman::PayloadReader& in, MutableBytes room);

 private:
  block::SpanDecoder streams_;
  Sources sources_;
  Text text_;
  Arena kept_;
  Arena scratch_;
};

// Moves past the segment without decoding it. `room` is what the block still lacks.
filter::Description describe_segment(huffman::Header first, huffman::PayloadReader& in, size_t room);

}  // namespace hfb::rows
