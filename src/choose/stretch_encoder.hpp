// Codes each stretch of a block with its filter or with matches, whichever is smaller.
#pragma once

#include "choose/filter_encoder.hpp"
#include "choose/levels.hpp"
#include "codec/matches/encoder.hpp"
#include "search/matches/scout.hpp"

namespace hfb::block {

// Its scratch memory is kept from block to block.
class StretchEncoder {
 public:
  // The block and `out` must last until the next call.
  void start_block(const kernels::Kernel& kernel, const Settings& settings, Bytes block, huffman::PayloadWriter& out);

  // Codes the next window of the block, which is no longer than a segment.
  void encode(size_t start, size_t limit);

  // Completes the payload. Returns false if nothing in the block was worth coding.
  bool finish();

  [[nodiscard]] bool used_extensions() const { return used_matches_ || filters_.used_extensions(); }
  kernels::Upcoming& upcoming() { return planes_.upcoming(); }

 private:
  // Which searches to run on a stretch.
  struct Plan {
    bool all = false;
    bool long_only = false;
  };

  // A second pair of encoders, to learn what a filter really makes of a stretch.
  struct Trial {
    huffman::PlaneEncoder planes;
    filter::FilterEncoder filters;
    Buffer output;
  };

  size_t encode_stretch(size_t start, size_t limit);
  [[nodiscard]] Plan plan(const filter::Stretch& stretch, bool textual, const match::Outlook& outlook) const;
  bool try_matches(size_t from, const filter::Stretch& stretch, std::span<const match::Match> matches,
                   const filter::Options& literals);
  bool beats_filter(size_t size, size_t from, const filter::Stretch& stretch);

  const kernels::Kernel* kernel_ = nullptr;
  const Level* level_ = nullptr;
  filter::Options options_;
  Bytes block_;
  huffman::PayloadWriter* out_ = nullptr;
  bool may_match_ = false;
  bool used_matches_ = false;
  bool matched_last_ = false;  // whether the stretch before took the full search's matches
  size_t lost_with_ = 0;       // the most repeats for each 256 anchors with which that search has lost in this block

  huffman::PlaneEncoder planes_;
  filter::FilterEncoder filters_;
  match::Scout scout_;
  match::Finder finder_;
  match::SegmentEncoder matches_;
  filter::FilterEncoder literals_;
  Buffer segment_;
  std::unique_ptr<Trial> trial_;
};

}  // namespace hfb::block
