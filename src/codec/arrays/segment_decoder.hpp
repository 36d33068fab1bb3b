// Reads filtered segments. Everything here throws Failure (corrupt), and stays inside its buffers for any payload.
#pragma once

#include "codec/arrays/records.hpp"

namespace hfb::filter {

// Its scratch memory is kept from block to block.
class SegmentDecoder {
 public:
  // `block` receives the original bytes. `extended` allows the types of segment that only that kind of block has.
  void start_block(const kernels::Kernel& kernel, bool extended, MutableBytes block, huffman::PlaneDecoder& planes);

  // Decodes the segment whose header has just been read to `start` in the block, and returns its size. The block's
  // bytes before `start` are complete, and those after the segment may be overwritten.
  size_t decode(Header header, huffman::PayloadReader& in, size_t start);

 private:
  void announce(MutableBytes room, size_t size, size_t pace);
  size_t decode_records(Header header, huffman::PayloadReader& in, MutableBytes room);

  const kernels::Kernel* kernel_ = nullptr;
  bool extended_ = false;
  MutableBytes block_;
  huffman::PlaneDecoder* planes_ = nullptr;
  Buffer plane_room_;
  RecordDecoder records_;
};

struct Description {
  const char* method;  // for people to read; it lasts as long as the library
  size_t size;
};

// Moves past the segment whose header has just been read, without decoding it. `room` is what the block still lacks.
Description describe_segment(Header header, huffman::PayloadReader& in, bool extended, size_t room);

}  // namespace hfb::filter
