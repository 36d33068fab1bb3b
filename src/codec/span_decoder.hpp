// Reads a span of bytes that is a series of filtered, array and match segments: a whole block, or bytes that a segment
// of another family holds. Matches and dictionaries reach only within the span.
#pragma once

#include "codec/matches/decoder.hpp"

namespace hfb::block {

// Its scratch memory is kept from span to span. Everything here throws Failure (corrupt), and stays inside the span
// for any payload.
class SpanDecoder {
 public:
  // `planes` has been started for the block. `extended` allows arrays and matches.
  void start(const kernels::Kernel& kernel, bool extended, huffman::PlaneDecoder& planes, MutableBytes span);

  // Decodes the segment whose header has just been read to `start` in the span, and returns its size.
  size_t decode_segment(huffman::Header header, huffman::PayloadReader& in, size_t start);

  // Starts, and reads segments of any of the three types until the span is full.
  void decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::PayloadReader& in,
              MutableBytes span);

 private:
  const kernels::Kernel* kernel_ = nullptr;
  bool extended_ = false;
  huffman::PlaneDecoder* planes_ = nullptr;
  MutableBytes span_;
  filter::SegmentDecoder filters_;
  match::SegmentDecoder matches_;
};

// Moves past the segment whose header has just been read, without decoding it. `room` is what the span still lacks.
filter::Description describe_segment(huffman::Header header, huffman::PayloadReader& in, bool extended, size_t room);

}  // namespace hfb::block
