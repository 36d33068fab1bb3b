#include "codec/arrays/segment_encoder.hpp"

#include <algorithm>

namespace hfb::filter {
namespace {

// Fewer are stored, since they would not pay for the headers of their planes.
constexpr size_t kFewestElements = 16;

// The steps take time of their own to decode, so their planes give up a little of what they gained for shallower trees.
constexpr huffman::Tuning kArrayTuning = [] {
  huffman::Tuning tuning = huffman::kUsual;
  tuning.branch_price = huffman::kBit / 6;
  tuning.least_gain = huffman::kBit / 5;
  tuning.error_divisor = 100;
  tuning.table_time = 256;
  return tuning;
}();

}  // namespace

void SegmentEncoder::start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                                 huffman::PayloadWriter& out) {
  kernel_ = &kernel;
  block_ = block;
  planes_ = &planes;
  out_ = &out;
  records_.start_block(kernel, block, planes, out);
  passed_ = written_ = 0;
  used_extensions_ = false;
}

void SegmentEncoder::encode(Choice choice, size_t end) {
  const Filter filter = choice.filter;
  const size_t start = passed_ + ((choice.phase - passed_) & (filter.width() - 1));
  if (start >= end) return;
  const size_t elements = std::min(end - start, kMaxSegment) >> filter.log_width;
  if (elements < kFewestElements) return;
  const Bytes bytes = block_.subspan(start, elements << filter.log_width);
  passed_ = start + bytes.size();
  planes_->upcoming().pace = filter.fetch_pace();
  if (filter.is_identity()) {
    encode_unfiltered(start, bytes);
  } else {
    encode_filtered(start, {filter, elements});
  }
}

void SegmentEncoder::encode(const Plan& plan, size_t end) {
  const size_t start = plan.layout.first_from(passed_);
  if (start >= end) return;
  const size_t count = std::min(end - start, kMaxSegment) / plan.layout.size;
  if (count < kFewestElements) return;
  store_up_to(start);
  planes_->upcoming().pace = kFilteredPace;
  const huffman::Tuning& tuning = planes_->tuning();
  planes_->retune(kArrayTuning);
  records_.encode(plan, start, count);
  planes_->retune(tuning);
  passed_ = written_ = start + count * plan.layout.size;
  used_extensions_ = true;
}

void SegmentEncoder::encode_unfiltered(size_t start, Bytes bytes) {
  if (planes_->is_noise(bytes)) return;
  const std::span<const huffman::Run> runs = planes_->survey(bytes, 0);
  if (std::none_of(runs.begin(), runs.end(), [](const huffman::Run& run) { return run.is_compressible(); })) return;
  begin_segment(start, {Filter{}, bytes.size()});
  planes_->encode(bytes, runs, 0, *out_);
}

// The low planes of most floats are noise. As many as were so in the last segment are made right where they would be
// stored, and are moved out of the way if that guess turns out wrong.
void SegmentEncoder::encode_filtered(size_t start, const SegmentHeader& segment) {
  constexpr size_t kHeaders = huffman::PayloadWriter::kStoredPlaneHeaders;
  const Filter filter = segment.filter;
  const size_t n = segment.elements;
  begin_segment(start, segment);
  const MutableBytes room = out_->rest();
  const bool fit = n >= kernels::kShortestNoise && noisy_planes_ * (kHeaders + n) + kernels::kSlack <= room.size();
  const size_t in_place = fit ? std::min(noisy_planes_, filter.width()) : 0;
  const size_t stride = huffman::plane_stride(n);
  uint8_t* scratch = plane_room_.take(stride * filter.width()).data();
  std::array<uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < filter.width(); ++k) {
    planes[k] = k < in_place ? &room[k * (kHeaders + n) + kHeaders] : scratch + k * stride;
  }
  kernel_->loops<kernels::PlaneLoops>().to_planes[static_cast<size_t>(filter.transform)][filter.log_width](
      &block_[start], n, planes.data());

  size_t noisy = 0;
  for (; noisy < filter.width() && planes_->is_noise({planes[noisy], n}); ++noisy) {
    out_->put_stored_plane({planes[noisy], n});
  }
  for (size_t k = noisy; k < in_place; ++k) std::memcpy(scratch + k * stride, planes[k], n);
  noisy_planes_ = noisy;

  const huffman::Tuning& usual = planes_->tuning();
  const huffman::Tuning tuning = noisy != 0 ? usual.beside_noise() : usual;
  planes_->retune(tuning);
  for (auto k = static_cast<unsigned>(noisy); k < filter.width() && !out_->full(); ++k) {
    planes_->encode({scratch + k * stride, n}, k, *out_);
  }
  planes_->retune(usual);
}

void SegmentEncoder::begin_segment(size_t start, const SegmentHeader& segment) {
  store_up_to(start);
  out_->put(segment.pack());
  written_ = start + segment.size();
}

// Bytes that were passed over are copied only when something coded follows, or else the block is stored whole.
void SegmentEncoder::store_up_to(size_t end) {
  while (written_ < end) {
    const Bytes bytes = block_.subspan(written_, std::min(end - written_, kMaxSegment));
    out_->put(SegmentHeader{Filter{}, bytes.size()}.pack());
    out_->put_stored_plane(bytes);
    written_ += bytes.size();
  }
}

}  // namespace hfb::filter
