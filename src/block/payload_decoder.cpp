#include "block/payload.hpp"
#include "filter/segment_decoder.hpp"

namespace hfb::block {

struct PayloadDecoder::Stages {
  huffman::PlaneDecoder planes;
  filter::SegmentDecoder filters;
};

PayloadDecoder::PayloadDecoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadDecoder::~PayloadDecoder() = default;

void PayloadDecoder::decode(const kernels::Kernel& kernel, bool extended, Bytes payload, MutableBytes dst,
                            Checksum* checksum) {
  auto& [planes, filters] = *stages_;
  huffman::PayloadReader in(payload);
  planes.start_block(kernel);
  filters.start_block(kernel, extended, dst, planes);
  for (size_t done = 0; done < dst.size();) {
    const size_t size = filters.decode(in.header(), in, done);
    if (checksum != nullptr) checksum->add(dst.subspan(done, size));
    done += size;
  }
  in.expect_end();
}

void describe_payload(bool extended, Bytes payload, size_t size, const MethodListener& listener) {
  huffman::PayloadReader in(payload);
  while (size != 0) {
    const filter::Description segment = filter::describe_segment(in.header(), in, extended, size);
    listener(segment.method, segment.size);
    size -= segment.size;
  }
  in.expect_end();
}

}  // namespace hfb::block
