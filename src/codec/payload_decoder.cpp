#include "codec/payload_decoder.hpp"

#include "codec/rows/decoder.hpp"
#include "codec/span_decoder.hpp"

namespace hfb::block {
namespace {

bool is_rows(Kind kind, huffman::Header header) { return kind == Kind::rows && header.type == rows::kSegmentType; }

}  // namespace

struct PayloadDecoder::Stages {
  huffman::PlaneDecoder planes;
  SpanDecoder segments;
  std::unique_ptr<rows::SegmentDecoder> rows;
};

PayloadDecoder::PayloadDecoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadDecoder::~PayloadDecoder() = default;

void PayloadDecoder::decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, MutableBytes dst,
                            Checksum* checksum) {
  auto& [planes, segments, rows] = *stages_;
  if (kind == Kind::rows && !rows) rows = std::make_unique_for_overwrite<rows::SegmentDecoder>();
  huffman::PayloadReader in(payload);
  planes.start_block(kernel);
  segments.start(kernel, kind != Kind::coded, planes, dst);
  for (size_t done = 0; done < dst.size();) {
    const huffman::Header header = in.header();
    const size_t size = is_rows(kind, header) ? rows->decode(kernel, planes, header, in, dst.subspan(done))
                                              : segments.decode_segment(header, in, done);
    if (checksum != nullptr) checksum->add(dst.subspan(done, size));
    done += size;
  }
  in.expect_end();
}

void describe_payload(Kind kind, Bytes payload, size_t size, const MethodListener& listener) {
  huffman::PayloadReader in(payload);
  while (size != 0) {
    const huffman::Header header = in.header();
    const filter::Description segment = is_rows(kind, header) ? rows::describe_segment(header, in, size)
                                                              : describe_segment(header, in, kind != Kind::coded, size);
    listener(segment.method, segment.size);
    size -= segment.size;
  }
  in.expect_end();
}

}  // namespace hfb::block
