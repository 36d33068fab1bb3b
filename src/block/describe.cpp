#include "block/block.hpp"
#include "block/payload_reader.hpp"

namespace hfb::block {
namespace {

// By whether any plane is sparse, by transform and by log2 of the width.
constexpr const char* kMethods[2][kernels::kTransforms][kernels::kWidths] = {
    {{"none", "planes:2", "planes:4", "planes:8"},
     {"float:1", "float:2", "float:4", "float:8"},
     {"delta:1", "delta:2", "delta:4", "delta:8"}},
    {{"sparse", "planes:2+sparse", "planes:4+sparse", "planes:8+sparse"},
     {"float:1+sparse", "float:2+sparse", "float:4+sparse", "float:8+sparse"},
     {"delta:1+sparse", "delta:2+sparse", "delta:4+sparse", "delta:8+sparse"}}};

constexpr const char* kStoredMethod = "stored";

const char* read_method(const SegmentHeader& segment, PayloadReader& in) {
  bool sparse = false;
  for (size_t k = 0; k < segment.filter.width(); ++k) {
    const auto plane = PlaneHeader::unpack(in.header());
    PayloadReader contents({in.take(plane.size), plane.size});
    if (plane.form == PlaneForm::sparse) {
      sparse = true;
    } else if (segment.filter.is_identity()) {
      const auto piece = PieceHeader::unpack(contents.header(), segment.elements);
      if (piece.symbols == segment.elements && !piece.is_huffman()) {
        return piece.mode == PieceMode::stored ? kStoredMethod : "constant";
      }
    }
  }
  return kMethods[sparse ? 1 : 0][static_cast<size_t>(segment.filter.transform)][segment.filter.log_width];
}

}  // namespace

void describe(Kind kind, Bytes payload, size_t size, const std::function<void(const char*, size_t)>& run) {
  if (kind == Kind::stored) {
    run(kStoredMethod, size);
    return;
  }
  PayloadReader in(payload);
  while (size != 0) {
    const auto segment = SegmentHeader::unpack(in.header(), size);
    run(read_method(segment, in), segment.size());
    size -= segment.size();
  }
  in.expect_end();
}

}  // namespace hfb::block
