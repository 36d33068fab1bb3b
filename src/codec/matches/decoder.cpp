#include "codec/matches/decoder.hpp"

#include <string_view>

namespace hfb::match {
namespace {

void decode_stream(huffman::PlaneDecoder& planes, huffman::PayloadReader& in, kernels::Stream stream) {
  planes.decode_into(in, stream.size, {stream.data, stream.size + kernels::kSlack});
}

}  // namespace

size_t SegmentDecoder::decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::Header first,
                              huffman::PayloadReader& in, MutableBytes block, size_t start) {
  const auto& loops = kernel.loops<kernels::SequenceLoops>();
  const auto header = SegmentHeader::read(first, in, block.size() - start);
  kernels::Streams streams = place_streams(streams_, header.size, header.sequences);
  streams.tokens.size = header.sequences;
  streams.overflow.size = header.overflow_size;
  streams.bits.size = header.bits_size;
  streams.literals.size = header.literals;

  planes.upcoming() = {};
  decode_stream(planes, in, streams.tokens);
  loops.size_streams(streams);
  for (const auto stream : kPlanesAfterTokens) decode_stream(planes, in, streams.*stream);
  std::memcpy(streams.bits.data, in.take(streams.bits.size), streams.bits.size);
  literals_.start_block(kernel, true, {streams.literals.data, streams.literals.size}, planes);
  for (size_t done = 0; done < streams.literals.size;) done += literals_.decode(in.header(), in, done);

  switch (loops.replay(streams, block.data(), block.size(), start, start + header.size)) {
    case kernels::Replay::done:
      return header.size;
    case kernels::Replay::before_block:
      fail_corrupt("a match reaches before the start of its block");
    case kernels::Replay::past_segment:
      fail_corrupt("a match goes past the end of its segment");
    default:
      fail_corrupt("the streams of a segment of matches disagree");
  }
}

filter::Description describe_segment(huffman::Header first, huffman::PayloadReader& in, size_t room) {
  const auto header = SegmentHeader::read(first, in, room);
  for (size_t plane = 0; plane <= kPlanesAfterTokens.size(); ++plane) huffman::skip_plane(in);
  in.take(header.bits_size);
  bool filtered = false;
  for (size_t left = header.literals; left != 0;) {
    const filter::Description literals = filter::describe_segment(in.header(), in, true, left);
    // Only the name of a filter has parameters.
    filtered = filtered || std::string_view(literals.method).find(':') != std::string_view::npos;
    left -= literals.size;
  }
  return {filtered ? "matches+filter" : "matches", header.size};
}

}  // namespace hfb::match
