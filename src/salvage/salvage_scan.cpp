// Salvage without an index: follows the current frame from header to header, and searches for its next one after
// damage. A frame's tag tells its records from others; their offsets say how much was lost in between.
#include <algorithm>

#include "container/foreign.hpp"
#include "salvage/lookahead.hpp"
#include "salvage/salvage.hpp"

namespace hfb::salvage {
namespace {

using namespace container;
using Type = Landmark::Type;
using Verdict = Lookahead::Verdict;

// How many lost bytes a skipped byte may stand for in any frame, and how many a byte of input earns for removed ones.
constexpr uint64_t kPlausibleRatio = 256;
constexpr uint64_t kAllowancePerByte = 16;

class Scan {
 public:
  Scan(io::Cursor& cursor, Recovery& recovery) : cursor_(cursor), ahead_(cursor), recovery_(recovery) {}

  void run() {
    const Bytes held = cursor_.peek(kFrameHeaderSize);
    const std::vector<uint8_t> start(held.begin(), held.begin() + std::min(held.size(), kFrameHeaderSize));
    bool found_any = false;
    while (const auto landmark = next_landmark()) {
      found_any = true;
      if (landmark->type != Type::frame_header && continues_frame(*landmark)) {
        follow(*landmark);
      } else if (!skip_stored_file(*landmark)) {
        change_frame(*landmark);
      }
      recovery_.note_progress(cursor_.position());
    }
    if (!found_any) fail_foreign(start);
    leave_frame(0);
  }

 private:
  enum class State : uint8_t {
    between_frames,
    after_header,  // the frame's tag is not known yet
    in_blocks,
    after_end_mark
  };

  struct Frame {
    State state = State::between_frames;
    FrameTally tally;     // exact as long as nothing is damaged
    uint64_t offset = 0;  // of the next original byte
    uint64_t best_ratio = kPlausibleRatio;
    std::optional<std::array<uint16_t, 2>> guessed_tags;
  };

  // The bytes since the last record that was used.
  [[nodiscard]] uint64_t skipped() const { return cursor_.position() - used_up_to_; }

  void use(size_t size) {
    cursor_.skip(size);
    used_up_to_ = cursor_.position();
  }

  std::optional<Landmark> next_landmark() {
    const bool in_frame = frame_.state == State::after_header || frame_.state == State::in_blocks;
    if (skipped() == 0 && in_frame) {
      const Bytes bytes = cursor_.peek(kBlockHeaderSize);
      if (starts_with(bytes, kEndMark))
        read_trailer();
      else if (frame_.state == State::after_header && !parse_landmark(bytes))
        frame_.guessed_tags = guess_tags(bytes);
    }
    const auto landmark = find_landmark(cursor_);
    if (skipped() != 0) recovery_.note_damage();
    return landmark;
  }

  // Moves past the end mark, and past the index too if it is right.
  void read_trailer() {
    use(kEndMark.size());
    const auto footer = parse_footer(cursor_.peek(kFooterSize));
    if (footer && frame_.state == State::after_header) frame_.tally.set_tag(footer->tag);
    frame_.state = State::after_end_mark;
    if (recovery_.damaged()) return;
    FrameTally index;
    index.set_tag(frame_.tally.footer().tag);
    const size_t size = frame_.tally.footer().block_count * kIndexEntrySize;
    const Bytes bytes = cursor_.peek(size);
    for (size_t i = 0; i < size && i + kIndexEntrySize <= bytes.size(); i += kIndexEntrySize) {
      index.add(read_index_entry(&bytes[i]));
    }
    if (index.footer() == frame_.tally.footer()) {
      use(size);
    } else {
      recovery_.note_damage();
    }
  }

  [[nodiscard]] bool has_our_tag(const Landmark& landmark) const {
    if (frame_.state == State::between_frames || landmark.type == Type::frame_header) return false;
    if (frame_.state != State::after_header) return landmark.tag == frame_.tally.footer().tag;
    if (!frame_.guessed_tags) return skipped() == 0;
    return landmark.offset != 0 && std::ranges::count(*frame_.guessed_tags, landmark.tag) != 0;
  }

  // Frames that start with the same block share a tag. After lost bytes, a block from further back is a repeat only
  // if it was seen before.
  [[nodiscard]] bool continues_frame(const Landmark& landmark) const {
    if (!has_our_tag(landmark)) return false;
    if (landmark.type == Type::footer) return true;
    if (frame_.state == State::after_end_mark) return false;
    const uint32_t check = landmark.entry.header_check;
    return landmark.offset >= frame_.offset || skipped() == 0 || recent_[check % recent_.size()] == check;
  }

  // If a record that is not the current frame's lies inside one of its blocks, moves on and returns true.
  bool skip_stored_file(const Landmark& landmark) {
    std::optional<size_t> distance;
    if (frame_.state == State::in_blocks || frame_.guessed_tags) {
      distance = ahead_.find([&](const Landmark& other) {
        if (!has_our_tag(other)) return Verdict::pass;
        return other.offset >= frame_.offset ? Verdict::accept : Verdict::give_up;
      });
    }
    const bool tag_unknown = frame_.state == State::after_header || frame_.state == State::between_frames;
    if (!distance && tag_unknown && skipped() != 0 && landmark.type == Type::frame_header)
      distance = ahead_.find_orphan();
    if (!distance && cursor_.position() < broken_block_end_) {
      // The frame stops in this block. Either the input was cut there, or another frame was appended after the cut.
      distance = landmark.type != Type::frame_header ? 0 : ahead_.find_break(broken_block_end_ - cursor_.position());
      if (distance) ++*distance;
    }
    if (!distance || *distance == 0) return false;
    cursor_.skip(*distance);
    return true;
  }

  void change_frame(const Landmark& landmark) {
    if (landmark.type == Type::frame_header) {
      require_supported(*parse_frame_header(cursor_.held()));
      leave_frame(0);
      frame_.state = State::after_header;
      use(kFrameHeaderSize);
      return;
    }
    recovery_.note_damage();
    const bool takes_over = frame_.state == State::in_blocks && skipped() == 0 && landmark.offset == frame_.offset;
    if (frame_.state != State::after_header && !takes_over) {
      // The skipped bytes are explained by the content that is missing, or else by a damaged frame header.
      leave_frame(landmark.offset != 0 ? skipped() : kFrameHeaderSize + kEndMark.size());
    }
    follow(landmark);
  }

  // Reports an unknown loss unless the frame is complete and all but `explained` skipped bytes are its trailer.
  void leave_frame(uint64_t explained) {
    if (frame_.state == State::after_end_mark) {
      explained += frame_.tally.footer().block_count * kIndexEntrySize + kFooterSize;
      recovery_.note_damage();
    }
    if (frame_.state == State::after_header || frame_.state == State::in_blocks || skipped() > explained) {
      recovery_.lose_unknown();
    }
    frame_ = {};
    broken_block_end_ = 0;
  }

  void follow(const Landmark& landmark) {
    frame_.tally.set_tag(landmark.tag);
    frame_.guessed_tags.reset();
    if (landmark.type == Type::footer) {
      if (frame_.state != State::after_end_mark || parse_footer(cursor_.held()) != frame_.tally.footer()) {
        recovery_.note_damage();
      }
      if (landmark.offset > frame_.offset) lose_up_to(landmark.offset);
      frame_ = {};
      broken_block_end_ = 0;
      use(kFooterSize);
      return;
    }
    frame_.state = State::in_blocks;
    frame_.best_ratio = std::max(frame_.best_ratio, landmark.entry.original_size / landmark.entry.record_size() + 1);
    read_block(landmark);
  }

  void read_block(const Landmark& block) {
    const size_t size = block.entry.record_size();
    const Bytes after = ahead_.at(size, kBlockHeaderSize);
    const auto next = parse_block_header(after);
    const bool followed = next ? next->tag == block.tag : starts_with(after, kEndMark);
    const bool came_early = block.offset > frame_.offset && next && followed && next->offset < block.offset;
    if (block.offset < frame_.offset || came_early) {
      // The output cannot go back, so one block out of order must not take those that it jumped over with it.
      recovery_.note_damage();
      return followed ? use(size) : cursor_.skip(kBlockHeaderSize);
    }
    if (block.offset > frame_.offset) lose_up_to(block.offset);

    const frame::Place place{.frame_offset = block.offset, .entry = block.entry, .tag = block.tag};
    const bool intact = recovery_.recover(place, cursor_.held());
    if (!intact) recovery_.lose(block.entry.original_size);
    frame_.offset += block.entry.original_size;
    frame_.tally.add(block.entry);
    recent_[block.entry.header_check % recent_.size()] = block.entry.header_check;
    if (intact || followed) {
      broken_block_end_ = 0;
      return use(size);
    }
    // Bytes may be missing from the block, so the next record can be anywhere in it.
    broken_block_end_ = cursor_.position() + size;
    used_up_to_ = cursor_.position();
    cursor_.skip(kBlockHeaderSize);
  }

  // An offset is believed as far as the skipped bytes could have held the content, plus an allowance for bytes that
  // were removed. A larger gap is reported but not filled.
  void lose_up_to(uint64_t offset) {
    const uint64_t gap = offset - frame_.offset;
    const uint64_t unexplained = gap - std::min(gap, skipped() * frame_.best_ratio);
    if (unexplained <= kMaxBlockSize + kAllowancePerByte * cursor_.position() - allowance_used_) {
      allowance_used_ += unexplained;
      recovery_.lose(gap);
    } else {
      recovery_.lose_unknown();
    }
    frame_.offset = offset;
  }

  io::Cursor& cursor_;
  Lookahead ahead_;
  Recovery& recovery_;
  Frame frame_;
  uint64_t used_up_to_ = 0;
  uint64_t broken_block_end_ = 0;  // where the last block should have ended, if the frame did not go on there
  uint64_t allowance_used_ = 0;
  std::array<uint32_t, 1024> recent_{};  // header checks of blocks that were used
};

}  // namespace

void salvage_by_scanning(io::Cursor& cursor, Recovery& recovery) { Scan(cursor, recovery).run(); }

}  // namespace hfb::salvage
