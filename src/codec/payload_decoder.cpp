#include "codec/payload_decoder.hpp"

#include "codec/span_decoder.hpp"

namespace hfb::block {

struct PayloadDecoder::Stages {
  huffman::PlaneDecoder planes;
  SpanDecoder segments;
};

PayloadDecoder::PayloadDecoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadDecoder::~PayloadDecoder() = default;

void PayloadDecoder::decode(const kernels::Kernel& kernel, bool extended, Bytes payload, MutableBytes dst,
                            Checksum* checksum) {
  auto& [planes, segments] = *stages_;
  huffman::PayloadReader in(payload);
  planes.start_block(kernel);
  segments.start(kernel, extended, planes, dst);
  for (size_t done = 0; done < dst.size();) {
    const huffman::Header header = in.header();
    const size_t size = segments.decode_segment(header, in, done);
    if (checksum != nullptr) checksum->add(dst.subspan(done, size));
    done += size;
  }
  in.expect_end();
}

void describe_payload(bool extended, Bytes payload, size_t size, const MethodListener& listener) {
  huffman::PayloadReader in(payload);
  while (size != 0) {
    const huffman::Header header = in.header();
    const filter::Description segment = describe_segment(header, in, extended, size);
    listener(segment.method, segment.size);
    size -= segment.size;
  }
  in.expect_end();
}

}  // namespace hfb::block
