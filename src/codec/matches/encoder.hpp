// Writes match segments.
#pragma once

#include "codec/matches/segment.hpp"
#include "codec/planes/plane_encoder.hpp"

namespace hfb::match {

// Its scratch memory is kept from block to block.
class SegmentEncoder {
 public:
  // Writes [from, to) of the block, with at least one match in it. It returns the literals, which the
  // caller must write next as filtered or array segments. They last until the next call.
  Bytes encode(const kernels::Kernel& kernel, Bytes block, size_t from, size_t to,
               std::span<const kernels::Match> matches, huffman::PlaneEncoder& planes, huffman::PayloadWriter& out);

 private:
  Buffer streams_;
};

}  // namespace hfb::match
