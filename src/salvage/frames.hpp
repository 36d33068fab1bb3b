// Groups records by frame.
//
// A record goes to the latest open frame that has its tag. The one difficulty is that a block may hold a .hfb file,
// whose records come to light when that block is damaged. They are grouped like any others, and are dropped when the
// frame around them goes on.
#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "salvage/scanner.hpp"

namespace hfb::salvage {

struct FoundBlock {
  container::BlockHeader header;
  bool whole = false;
  bool lent = false;     // whether another frame's index lists it
  bool vouched = false;  // whether its own frame's index lists it
  std::optional<uint64_t> written_at{};
  std::vector<uint8_t> copy{};  // of its record, from a stream, until it has had its turn
};

// Bytes outside any frame also count as a frame, with no header and no records, since one may have been there.
struct Frame {
  // By offset, and then by position in the input. Metadata is left out.
  using Blocks = std::map<std::pair<uint64_t, uint64_t>, FoundBlock>;

  struct BlockRange {
    Blocks::iterator first;
    Blocks::iterator last;

    [[nodiscard]] Blocks::iterator begin() const { return first; }
    [[nodiscard]] Blocks::iterator end() const { return last; }
  };

  uint64_t start = 0;  // in the input
  uint64_t end = 0;    // of its last record
  std::optional<container::FrameHeader> header;
  Blocks blocks;
  bool has_end_mark = false;  // right after its last block
  std::optional<container::Footer> footer;
  std::optional<std::vector<container::IndexEntry>> index;

  // A run is one entry that stands for several intact frames in a row, from `start` to `end`, and has neither blocks
  // nor an index. A log may have millions of frames, so those of a seekable input are read again rather than
  // remembered.
  bool is_run = false;

  bool has_records = false;   // blocks or a footer
  bool is_explained = false;  // it has no records, and is taken for the lost start of the next frame
  uint16_t tag = 0;           // the footer's, or else that of most blocks
  uint64_t tag_lead = 0;

  container::FrameTally tally;  // of the blocks as they came
  bool in_order = true;         // each came whole, at the offset that was due, with the frame's tag
  uint64_t next_offset = 0;     // after the last block that came
  uint64_t cut_until = 0;       // where that block would have ended, if it is not whole
  bool interrupted = false;     // bytes were skipped since the last block that had a new offset
  uint64_t skipped = 0;
  uint64_t best_ratio = 0;  // of any block's original size to its record's

  uint64_t written_up_to = 0;  // an offset

  // Whether the blocks that came are exactly those that the footer stands for.
  [[nodiscard]] bool matches_footer() const { return in_order && footer == tally.footer(); }
  // Whether nothing is amiss but perhaps within a block's payload.
  [[nodiscard]] bool is_intact() const {
    return is_run || (header && has_end_mark && index && matches_footer() && end - start == footer->frame_size);
  }
  [[nodiscard]] BlockRange blocks_at(uint64_t offset) {
    return {blocks.lower_bound({offset, 0}), blocks.lower_bound({offset + 1, 0})};
  }
};

using FrameVisitor = std::function<void(Frame&)>;
// Visits a frame, or else each of those that a run stands for.
using Unfolder = std::function<void(Frame&, const FrameVisitor&)>;

class Frames {
 public:
  explicit Frames(bool seekable) : seekable_(seekable) {}

  // `bytes` is a block's record if it has to be kept.
  void add(Record& record, Bytes bytes);
  // Finds the blocks that a frame's index lists but that were grouped with another frame, and gives them to the right
  // one. It is for a seekable input, after all its records have been added.
  void bring_home_strays(const Unfolder& unfold);

  // Frames are taken in the order of the input. Null if there is none.
  Frame* first() { return frames_.empty() ? nullptr : &frames_.begin()->second; }
  void remove_first();
  // Whether no further record can join the frame.
  [[nodiscard]] bool is_complete(const Frame& frame) const {
    return frame.footer || (frame.has_end_mark && &frame != current_);
  }

  // The memory that waiting blocks and frames take.
  [[nodiscard]] uint64_t held() const;
  void release(FoundBlock& block);

  // Whether the records were anything but those of whole frames.
  [[nodiscard]] bool damaged() const { return damaged_; }

 private:
  using Iterator = std::map<uint64_t, Frame>::iterator;

  Frame& open_frame(uint64_t start);
  void note_gap(const Record& record);
  Frame& frame_for(const Record& record);
  Frame* continued_frame(const Record& record);
  void drop_nested(const Frame& outer, const Record& record);
  void explain_lost_start(const Record& record);
  void add_block(Frame& frame, const Record& record, Bytes bytes);
  void add_footer(Frame& frame, Record& record);
  void drop_inside_cut_block(uint64_t cut_until);
  void fold_before(const Frame& latest);
  Iterator drop(Iterator frame);
  Iterator erase(Iterator frame);

  const bool seekable_;
  std::map<uint64_t, Frame> frames_;                     // by start
  std::unordered_map<uint16_t, uint64_t> start_by_tag_;  // of the latest frame with that tag, which may be gone
  Frame* current_ = nullptr;                             // the one that took the last record
  std::vector<Frame> dropped_;                           // kept for a seekable input
  uint64_t input_size_ = 0;                              // once it is known
  uint64_t held_ = 0;
  bool damaged_ = false;
};

}  // namespace hfb::salvage
