#include "codec/span_decoder.hpp"

namespace hfb::block {
namespace {

bool is_matches(bool extended, huffman::Header header) { return extended && header.type == match::kSegmentType; }

}  // namespace

void SpanDecoder::start(const kernels::Kernel& kernel, bool extended, huffman::PlaneDecoder& planes,
                        MutableBytes span) {
  kernel_ = &kernel;
  extended_ = extended;
  planes_ = &planes;
  span_ = span;
  filters_.start_block(kernel, extended, span, planes);
}

size_t SpanDecoder::decode_segment(huffman::Header header, huffman::PayloadReader& in, size_t start) {
  return is_matches(extended_, header) ? matches_.decode(*kernel_, *planes_, header, in, span_, start)
                                       : filters_.decode(header, in, start);
}

void SpanDecoder::decode(const kernels::Kernel& kernel, huffman::PlaneDecoder& planes, huffman::PayloadReader& in,
                         MutableBytes span) {
  start(kernel, true, planes, span);
  for (size_t done = 0; done < span.size();) done += decode_segment(in.header(), in, done);
  planes.upcoming() = {};
}

filter::Description describe_segment(huffman::Header header, huffman::PayloadReader& in, bool extended, size_t room) {
  return is_matches(extended, header) ? match::describe_segment(header, in, room)
                                      : filter::describe_segment(header, in, extended, room);
}

}  // namespace hfb::block
