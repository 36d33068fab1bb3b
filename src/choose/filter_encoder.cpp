#include "choose/filter_encoder.hpp"

namespace hfb::filter {

// A second encoder, which codes a stretch only to learn its size.
struct FilterEncoder::Trials {
  huffman::PlaneEncoder planes;
  FilterEncoder segments;
  Buffer output;
};

FilterEncoder::FilterEncoder() = default;
FilterEncoder::~FilterEncoder() = default;

void FilterEncoder::start_block(const kernels::Kernel& kernel, const Options& options, Bytes block,
                                huffman::PlaneEncoder& planes, huffman::PayloadWriter& out) {
  kernel_ = &kernel;
  options_ = options;
  block_ = block;
  out_ = &out;
  SegmentEncoder::start_block(kernel, block, planes, out);
  planner_.start_block(kernel, options, dictionary());
  chooser_.emplace(block, options, options.extended ? &planner_ : nullptr,
                   [this](size_t start, const Stretch& stretch) { return trial(start, stretch); });
}

size_t FilterEncoder::trial(size_t start, const Stretch& stretch) {
  // Room for the headers of a stretch that does not shrink.
  constexpr size_t kTrialOverhead = 512;
  if (!trials_) trials_ = std::make_unique_for_overwrite<Trials>();
  const MutableBytes room = trials_->output.take(stretch.end - start + kTrialOverhead);
  huffman::PayloadWriter out(room.first(room.size() - 1));
  trials_->planes.start_block(*kernel_, huffman::kUsual, options_.filter != FilterChoice::none);
  trials_->segments.start_block(*kernel_, options_, block_, trials_->planes, out);
  trials_->segments.skip_to(start);
  trials_->segments.encode(stretch);
  trials_->segments.store_up_to(stretch.end);
  return out.full() ? room.size() : out.size();
}

void FilterEncoder::encode(const Stretch& stretch) {
  if (!stretch.plan) return SegmentEncoder::encode(stretch.choice, stretch.end);
  const size_t start = stretch.plan->layout.first_from(passed());
  const size_t written_before = written();
  const size_t before = out_->size();
  SegmentEncoder::encode(*stretch.plan, stretch.end);
  if (written() == written_before) return;
  // Bytes that were passed over have been stored first, in segments of their own.
  const size_t stored = start - written_before;
  constexpr size_t kHeaders = huffman::kHeaderSize + huffman::PayloadWriter::kStoredPlaneHeaders;
  const size_t size = out_->size() - before - stored - (stored + kMaxSegment - 1) / kMaxSegment * kHeaders;
  if (out_->full()) return;
  planner_.report(*stretch.plan,
                  8 * huffman::kBit * static_cast<huffman::Cost>(size) / static_cast<huffman::Cost>(written() - start));
}

}  // namespace hfb::filter
