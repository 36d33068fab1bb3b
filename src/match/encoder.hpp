// Writes match segments.
#pragma once

#include "filter/segment_encoder.hpp"
#include "match/segment.hpp"

namespace hfb::match {

// Its scratch memory is kept from block to block.
class SegmentEncoder {
 public:
  // Writes [from, to) of the block, with at least one match in it. `literals` says which filters those may take.
  void encode(const kernels::Kernel& kernel, Bytes block, size_t from, size_t to,
              std::span<const kernels::Match> matches, const filter::Options& literals, huffman::PlaneEncoder& planes,
              huffman::PayloadWriter& out);

 private:
  Buffer streams_;
  filter::SegmentEncoder literals_;
};

}  // namespace hfb::match
