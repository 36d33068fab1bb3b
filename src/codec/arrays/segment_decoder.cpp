#include "codec/arrays/segment_decoder.hpp"

#include <algorithm>

namespace hfb::filter {
namespace {

// By whether any plane is sparse, by transform and by log2 of the width.
constexpr const char* kMethods[2][kernels::kTransforms][kernels::kWidths] = {
    {{"none", "planes:2", "planes:4", "planes:8"},
     {"float:1", "float:2", "float:4", "float:8"},
     {"delta:1", "delta:2", "delta:4", "delta:8"}},
    {{"sparse", "planes:2+sparse", "planes:4+sparse", "planes:8+sparse"},
     {"float:1+sparse", "float:2+sparse", "float:4+sparse", "float:8+sparse"},
     {"delta:1+sparse", "delta:2+sparse", "delta:4+sparse", "delta:8+sparse"}}};

const char* read_method(const SegmentHeader& segment, huffman::PayloadReader& in) {
  bool sparse = false;
  for (size_t k = 0; k < segment.filter.width(); ++k) {
    const huffman::SkippedPlane plane = huffman::skip_plane(in);
    if (plane.form == huffman::PlaneForm::sparse) {
      sparse = true;
    } else if (segment.filter.is_identity()) {
      const auto piece =
          huffman::PieceHeader::unpack(huffman::PayloadReader(plane.contents).header(), segment.elements);
      if (piece.symbols == segment.elements && !piece.is_huffman()) {
        return piece.mode == huffman::PieceMode::stored ? "stored" : "constant";
      }
    }
  }
  return kMethods[sparse ? 1 : 0][static_cast<size_t>(segment.filter.transform)][segment.filter.log_width];
}

}  // namespace

void SegmentDecoder::start_block(const kernels::Kernel& kernel, bool extended, MutableBytes block,
                                 huffman::PlaneDecoder& planes) {
  kernel_ = &kernel;
  extended_ = extended;
  block_ = block;
  planes_ = &planes;
  records_.start_block(kernel, block.size(), planes);
}

// Has the entropy stage fetch the start of `room` as it works. Each page is written first, so that it is mapped.
void SegmentDecoder::announce(MutableBytes room, size_t size, size_t pace) {
  planes_->upcoming() = {room.data(), std::min(room.size(), size), pace};
  for (size_t i = 0; i < planes_->upcoming().size; i += kPageSize) room[i] = 0;
}

size_t SegmentDecoder::decode_records(Header header, huffman::PayloadReader& in, MutableBytes room) {
  const size_t left = in.rest().size();
  const RecordHeader records(in, room.size());
  announce(room, records.size(), kFilteredPace);
  records_.decode(records, in, room.data());
  if (left - in.rest().size() != header.number) fail_corrupt("a segment does not have the size that its header gives");
  return records.size();
}

size_t SegmentDecoder::decode(Header header, huffman::PayloadReader& in, size_t start) {
  const MutableBytes room = block_.subspan(start);
  if (extended_ && header.type == kArraySegment) return decode_records(header, in, room);
  const auto segment = SegmentHeader::unpack(header, room.size());
  const size_t n = segment.elements;
  // Unfiltered pieces go straight to their place, so there it is the next piece's place that is upcoming.
  const size_t busy = segment.filter.is_identity() ? std::min(n, kernels::kMaxPiece / 2) : 0;
  announce(room.subspan(busy), segment.size(), segment.filter.fetch_pace());
  if (segment.filter.is_identity()) {
    planes_->decode_into(in, n, room);
    return n;
  }
  const size_t stride = huffman::plane_stride(n);
  const MutableBytes scratch = plane_room_.take(stride * segment.filter.width());
  std::array<const uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < segment.filter.width(); ++k) {
    planes[k] = planes_->decode(in, n, scratch.subspan(k * stride, stride));
  }
  kernel_->loops<kernels::PlaneLoops>().from_planes[static_cast<size_t>(segment.filter.transform)]
                                                   [segment.filter.log_width](planes.data(), n, room.data());
  return segment.size();
}

Description describe_segment(Header header, huffman::PayloadReader& in, bool extended, size_t room) {
  if (extended && header.type == kArraySegment) {
    huffman::PayloadReader contents({in.take(header.number), header.number});
    const RecordHeader records(contents, room);
    return {method_of_records(records, contents), records.size()};
  }
  const auto segment = SegmentHeader::unpack(header, room);
  return {read_method(segment, in), segment.size()};
}

}  // namespace hfb::filter
