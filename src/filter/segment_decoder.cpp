#include "filter/segment_decoder.hpp"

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
}

size_t SegmentDecoder::decode(Header header, huffman::PayloadReader& in, size_t start) {
  const MutableBytes room = block_.subspan(start);
  const auto segment = SegmentHeader::unpack(header, room.size());
  const size_t n = segment.elements;
  // Unfiltered pieces go straight to their place, so there it is the next piece's place that is upcoming.
  const size_t busy = segment.filter.is_identity() ? std::min(n, kernels::kMaxPiece / 2) : 0;
  kernels::Upcoming& upcoming = planes_->upcoming();
  upcoming = {room.data() + busy, std::min(room.size() - busy, segment.size()), segment.filter.fetch_pace()};
  for (size_t i = 0; i < upcoming.size; i += kPageSize) room[busy + i] = 0;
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

Description describe_segment(Header header, huffman::PayloadReader& in, bool /*extended*/, size_t room) {
  const auto segment = SegmentHeader::unpack(header, room);
  return {read_method(segment, in), segment.size()};
}

}  // namespace hfb::filter
