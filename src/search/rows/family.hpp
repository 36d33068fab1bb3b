// The family of rows. It takes as much text at once as a segment can hold, since its words pay over long spans.
#pragma once

#include "codec/rows/encoder.hpp"
#include "search/family.hpp"
#include "search/matches/scout.hpp"
#include "search/rows/splitter.hpp"

namespace hfb::search {

class RowFamily final : public Family {
 public:
  // Writes bytes as filtered segments, or as match segments too.
  using ByteCoder = std::function<void(Bytes bytes, bool may_match)>;

  // Roughly the most memory that it holds.
  static size_t memory_bound(const rows::Tuning& tuning, size_t span_size);

  // `span` must last until the next call.
  Family& start(const Span& span, const rows::Tuning& tuning, ByteCoder coder);

  void propose(const Stretch& stretch, std::vector<Candidate>& candidates) override;
  size_t write(const Stretch& stretch, const Candidate& candidate) override;
  void settle(const Candidate& candidate, bool kept, Cost bits) override;

  // Whether the span holds a row segment.
  [[nodiscard]] bool is_used() const { return is_used_; }

 private:
  bool repeats_itself(size_t from, size_t to);
  void write_part(Bytes part);
  bool write_segment(Bytes part);

  const Span* span_ = nullptr;
  ByteCoder coder_;
  rows::Workshop shop_;
  rows::SegmentEncoder segments_;
  match::Scout scout_;

  rows::Splitter splitter_;  // of the last candidate
  size_t judged_up_to_ = 0;
  bool wrote_rows_ = false;  // for the last candidate
  bool is_used_ = false;
};

}  // namespace hfb::search
