#include "codec/rows/decoder.hpp"

namespace hfb::rows {
namespace {

struct Sizes {
  size_t streams;
  size_t original;

  static Sizes read(huffman::PayloadReader& in, size_t room) {
    const huffman::Header header = in.header();
    if (header.number == 0 || header.number > std::min(room, kMaxSegment)) {
      fail_corrupt("a row segment has an impossible size");
    }
    return {size_t{header.type} + 1, header.number};
  }
};

}  // namespace

size_t SegmentDecoder::decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::Header first,
                              huffman::PayloadReader& in, MutableBytes room) {
  const size_t available = in.rest().size();
  const Sizes sizes = Sizes::read(in, room.size());
  Allowance left(sizes.original);
  text_.start(left);
  const auto take_text = [&](size_t size) {
    if (!spend(left.stream_bytes, size)) fail_limit();
    return text_.extend(size);
  };

  sources_.streams.clear();
  for (size_t number = 0; number < sizes.streams; ++number) {
    size_t size = 0;
    std::memcpy(&size, in.take(kStreamSizeBytes), kStreamSizeBytes);
    const MutableBytes stream = take_text(size);
    streams_.decode(kernel, planes, in, stream);
    sources_.streams.emplace_back(stream);
  }
  const size_t used = available - in.rest().size();
  if (used > first.number) fail_corrupt("a segment does not have the size that its header gives");
  const MutableBytes raw_bits = take_text(first.number - used);
  std::copy_n(in.take(raw_bits.size()), raw_bits.size(), raw_bits.begin());
  sources_.raw_bits = StreamReader(raw_bits);

  kept_.clear();
  scratch_.clear();
  ColumnReader(kernel, sources_, text_, left, kept_, scratch_).read_segment(room.first(sizes.original));
  const auto is_spent = [](const StreamReader& stream) { return stream.rest().empty(); };
  if (!is_spent(sources_.raw_bits) || !std::all_of(sources_.streams.begin(), sources_.streams.end(), is_spent)) {
    fail_corrupt("a stream of a row segment has bytes left over");
  }
  return sizes.original;
}

filter::Description describe_segment(huffman::Header first, huffman::PayloadReader& in, size_t room) {
  huffman::PayloadReader contents({in.take(first.number), first.number});
  return {"rows", Sizes::read(contents, room).original};
}

}  // namespace hfb::rows
