// The family of rows. It takes as much text at once as a segment can hold, since its words pay over long spans.
// Where that is more than a stretch, its second way is to have the same bytes coded without rows.
#pragma once

#include "codec/rows/encoder.hpp"
#include "search/family.hpp"
#include "search/matches/probe.hpp"
#include "search/matches/scout.hpp"
#include "search/rows/repeats.hpp"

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
  void look_closer(const Stretch& stretch, Candidate& candidate) override;
  size_t write(const Stretch& stretch, const Candidate& candidate) override;
  void settle(const Candidate& candidate, bool kept, Cost bits) override;

  // Whether the span holds a row segment.
  [[nodiscard]] bool is_used() const { return is_used_; }

 private:
  [[nodiscard]] bool may_be_rows(const Stretch& stretch) const;
  bool repeats_beyond_segments();
  void write_part(Bytes part);
  bool write_segment(Bytes part);

  const Span* span_ = nullptr;
  ByteCoder coder_;
  rows::Workshop shop_;
  rows::SegmentEncoder segments_;
  match::Scout scout_;
  match::Probe probe_;

  // Of the last candidate.
  rows::Splitter splitter_;
  Bytes text_;
  Cost bits_ = 0;
  rows::Repeats repeats_;
  bool wrote_rows_ = false;

  size_t judged_up_to_ = 0;
  bool is_used_ = false;
};

}  // namespace hfb::search
