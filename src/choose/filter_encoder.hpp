// Chooses a filter or a plan for each stretch, and writes it.
#pragma once

#include "codec/arrays/segment_encoder.hpp"
#include "search/arrays/chooser.hpp"

namespace hfb::filter {

class FilterEncoder : public SegmentEncoder {
 public:
  FilterEncoder();
  ~FilterEncoder();

  void start_block(const kernels::Kernel& kernel, const Options& options, Bytes block, huffman::PlaneEncoder& planes,
                   huffman::PayloadWriter& out);

  // The longest stretch from `start` that one choice suits. Each call starts where the last stretch ended.
  Stretch choose(size_t start, size_t limit) { return chooser_->next(start, limit); }

  void encode(const Stretch& stretch);

 private:
  struct Trials;

  size_t trial(size_t start, const Stretch& stretch);

  const kernels::Kernel* kernel_ = nullptr;
  Options options_;
  Bytes block_;
  huffman::PayloadWriter* out_ = nullptr;
  Planner planner_;
  std::optional<Chooser> chooser_;
  std::unique_ptr<Trials> trials_;
};

}  // namespace hfb::filter
