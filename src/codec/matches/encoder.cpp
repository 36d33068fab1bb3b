#include "codec/matches/encoder.hpp"

#include "base/assert.hpp"

namespace hfb::match {

Bytes SegmentEncoder::encode(const kernels::Kernel& kernel, Bytes block, size_t from, size_t to,
                             std::span<const kernels::Match> matches, huffman::PlaneEncoder& planes,
                             huffman::PayloadWriter& out) {
  HFB_ASSERT(!matches.empty() && to - from <= kMaxSegment);
  kernels::Streams streams = place_streams(streams_, to - from, matches.size());
  kernel.loops<kernels::SequenceLoops>().make_streams(block.data(), block.size(), from, to, matches.data(),
                                                      matches.size(), streams);
  const auto bytes_of = [](kernels::Stream stream) { return Bytes{stream.data, stream.size}; };

  SegmentHeader{to - from, matches.size(), streams.literals.size, streams.overflow.size, streams.bits.size}.write(out);
  // The filters use the first half of the channels.
  unsigned channel = huffman::PlaneEncoder::kChannels / 2;
  planes.encode(bytes_of(streams.tokens), channel, out);
  for (const auto stream : kPlanesAfterTokens) planes.encode(bytes_of(streams.*stream), ++channel, out);
  out.put(bytes_of(streams.bits));
  return bytes_of(streams.literals);
}

}  // namespace hfb::match
