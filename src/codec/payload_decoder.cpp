#include "codec/payload_decoder.hpp"

#include "codec/matches/decoder.hpp"

namespace hfb::block {
namespace {

bool is_matches(bool extended, huffman::Header header) { return extended && header.type == match::kSegmentType; }

}  // namespace

struct PayloadDecoder::Stages {
  huffman::PlaneDecoder planes;
  filter::SegmentDecoder filters;
  match::SegmentDecoder matches;
};

PayloadDecoder::PayloadDecoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadDecoder::~PayloadDecoder() = default;

void PayloadDecoder::decode(const kernels::Kernel& kernel, bool extended, Bytes payload, MutableBytes dst,
                            Checksum* checksum) {
  auto& [planes, filters, matches] = *stages_;
  huffman::PayloadReader in(payload);
  planes.start_block(kernel);
  filters.start_block(kernel, extended, dst, planes);
  for (size_t done = 0; done < dst.size();) {
    const huffman::Header header = in.header();
    const size_t size = is_matches(extended, header) ? matches.decode(kernel, planes, header, in, dst, done)
                                                     : filters.decode(header, in, done);
    if (checksum != nullptr) checksum->add(dst.subspan(done, size));
    done += size;
  }
  in.expect_end();
}

void describe_payload(bool extended, Bytes payload, size_t size, const MethodListener& listener) {
  huffman::PayloadReader in(payload);
  while (size != 0) {
    const huffman::Header header = in.header();
    const filter::Description segment = is_matches(extended, header)
                                            ? match::describe_segment(header, in, size)
                                            : filter::describe_segment(header, in, extended, size);
    listener(segment.method, segment.size);
    size -= segment.size;
  }
  in.expect_end();
}

}  // namespace hfb::block
