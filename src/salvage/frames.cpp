#include "salvage/frames.hpp"

#include <algorithm>

namespace hfb::salvage {
namespace {

using namespace container;
using Type = Record::Type;

// About what a node of either map takes.
constexpr uint64_t kNodeSize = 256;

// Each block that claims an offset may have to be tried, so their number is bounded.
constexpr size_t kMostCandidates = 16;

uint16_t tag_of(const Record& record) { return record.type == Type::block ? record.block.tag : record.footer.tag; }

// How much of its frame's content comes before the record.
uint64_t offset_of(const Record& record) {
  return record.type == Type::block ? record.block.offset : record.footer.content_size;
}

// The most input bytes that a frame can take up to this much content. That is when the content is stored, in blocks of
// the smallest size that can be configured.
uint64_t most_input_for(uint64_t content) {
  return kFrameHeaderSize + content + kBlockHeaderSize * (1 + content / HUFBLOCK_MIN_BLOCK_SIZE);
}

// Where a footer says that its frame starts, which is right unless bytes were put in or taken out.
uint64_t claimed_start(const Record& footer) { return footer.end - std::min(footer.end, footer.footer.frame_size); }

// Whether the frame has another block at the offset of this one.
bool has_rival(Frame& frame, const BlockHeader& block) {
  const auto there = frame.blocks_at(block.offset);
  return !block.is_metadata() && there.begin() != there.end() && there.begin()->second.header.entry != block.entry;
}

}  // namespace

void Frames::add(Record& record, Bytes bytes) {
  note_gap(record);
  if (record.type == Type::end_of_input) {
    input_size_ = record.position;
    current_ = nullptr;
  } else if (record.type == Type::frame_header) {
    current_ = &open_frame(record.position);
    current_->header = record.frame_header;
    current_->end = record.end;
  } else {
    Frame& frame = frame_for(record);
    const uint64_t skipped = record.position - std::min(record.position, frame.end);
    frame.skipped += skipped;
    frame.interrupted = frame.interrupted || skipped != 0;
    if (record.type == Type::block) {
      add_block(frame, record, bytes);
    } else {
      add_footer(frame, record);
    }
    frame.has_records = true;
    frame.end = record.end;
    current_ = &frame;
    if (seekable_ && frame.is_intact()) fold_before(frame);
  }
}

// Saves memory by joining the two frames before `latest` into one run, if all three are intact and adjacent. The latest
// frame is never part of the run, so a search for the first frame after a place within the run still finds an intact
// one.
void Frames::fold_before(const Frame& latest) {
  const auto intact_before = [&](const Frame& frame) {
    auto found = frames_.find(frame.start);
    if (found == frames_.begin()) return frames_.end();
    --found;
    return found->second.is_intact() && found->second.end == frame.start ? found : frames_.end();
  };
  const auto middle = intact_before(latest);
  const auto first = middle == frames_.end() ? middle : intact_before(middle->second);
  if (first == frames_.end()) return;
  Frame& run = first->second;
  run.is_run = true;
  run.end = middle->second.end;
  run.blocks.clear();
  run.index.reset();
  erase(middle);
}

Frame& Frames::open_frame(uint64_t start) {
  Frame& frame = frames_[start];
  frame.start = frame.end = start;
  return frame;
}

void Frames::note_gap(const Record& record) {
  const Gap& gap = record.gap;
  const bool in_frame = current_ != nullptr && !current_->footer;
  // Tapes and block devices pad a file with zeros.
  if (gap.size == 0 || (record.type == Type::end_of_input && gap.is_zeros && !in_frame)) return;

  uint64_t explained = 0;
  if (in_frame && current_->cut_until == 0 && starts_with(gap.start, kEndMark)) {
    current_->has_end_mark = true;
    explained = kEndMark.size() + current_->tally.footer().block_count * kIndexEntrySize + kFooterSize;
  } else if (in_frame) {
    explained = gap.size;
    // The damaged header of a frame's first block has two copies of the tag, and one is likely to be right.
    if (!current_->has_records && gap.size >= kBlockHeaderSize) {
      for (const uint16_t tag : guess_tags(gap.start)) start_by_tag_[tag] = current_->start;
    }
  }
  if (gap.size > explained) open_frame(record.position - gap.size + explained);
}

Frame& Frames::frame_for(const Record& record) {
  // A record that comes this soon after the start of a frame belongs to that frame. It cannot be from a .hfb file
  // stored in a block, since not even that block's header would fit in between.
  Frame* last = frames_.empty() ? nullptr : &frames_.rbegin()->second;
  const bool just_started =
      last != nullptr && !last->has_records && record.position < last->start + kFrameHeaderSize + kBlockHeaderSize;
  if (just_started && last->header) return *last;

  if (Frame* frame = continued_frame(record)) {
    drop_nested(*frame, record);
    return *frame;
  }
  if (just_started) return *last;

  // A block of another file may stand in for one of the frame's own. The tags of the others will outvote it.
  if (record.type == Type::block && record.gap.size == 0 && current_ != nullptr && !current_->footer &&
      record.block.offset == current_->next_offset) {
    return *current_;
  }
  explain_lost_start(record);
  return open_frame(record.position);
}

// Frames that start with the same block share a tag, so a record that does not fit starts another frame.
Frame* Frames::continued_frame(const Record& record) {
  const auto start = start_by_tag_.find(tag_of(record));
  const auto found = start == start_by_tag_.end() ? frames_.end() : frames_.find(start->second);
  if (found == frames_.end() || found->second.footer) return nullptr;
  Frame& frame = found->second;
  if (record.type == Type::footer) {
    return claimed_start(record) < frame.end || record.footer == frame.tally.footer() ? &frame : nullptr;
  }
  const bool after_break = frame.interrupted || record.position != frame.end;
  return frame.has_end_mark || (after_break && has_rival(frame, record.block)) ? nullptr : &frame;
}

// `record` continues the frame `outer`. Any frames that have started since the last record of `outer` were probably a
// .hfb file stored in its lost blocks, and are dropped if they would fit there. If they would not, only the fragments
// without a header are dropped, and the other frames are written after `outer`.
void Frames::drop_nested(const Frame& outer, const Record& record) {
  auto nested = frames_.lower_bound(outer.end);
  if (nested == frames_.end()) return;
  const uint64_t lost = offset_of(record) - std::min(offset_of(record), outer.next_offset);
  const uint64_t room = most_input_for(lost) + (outer.cut_until - std::min(outer.cut_until, outer.end));
  const bool fits = frames_.rbegin()->second.end - nested->first <= room;
  while (nested != frames_.end()) nested = fits || !nested->second.header ? drop(nested) : std::next(nested);
}

// `record` belongs to a frame whose start is lost. This looks for that start among the earlier frames that have no
// records, and drops the frames after it, which must have been stored in its lost blocks.
void Frames::explain_lost_start(const Record& record) {
  if (frames_.empty()) return;
  const uint64_t offset = offset_of(record);
  const uint64_t position = record.position;
  const uint64_t earliest =
      record.type == Type::footer ? claimed_start(record) : position - std::min(position, most_input_for(offset));
  const uint64_t latest = record.type == Type::footer ? earliest : position - std::min(position, offset);

  // Dropping a frame wrongly would lose data, so whole frames count as stored files only if the sizes say so. If the
  // input itself begins after the frame did, its first bytes are taken for the start.
  const auto start = frames_.lower_bound(earliest);
  if (offset != 0 && start != frames_.end() && start->first <= latest && !start->second.has_records &&
      !(start->second.is_explained && position < offset)) {
    for (auto nested = std::next(start); nested != frames_.end();) nested = drop(nested);
  }
  Frame& last = frames_.rbegin()->second;
  if (!last.has_records && (offset != 0 || last.header)) last.is_explained = true;
}

void Frames::add_block(Frame& frame, const Record& record, Bytes bytes) {
  const BlockHeader& block = record.block;
  start_by_tag_[block.tag] = frame.start;
  frame.in_order =
      frame.in_order && block.offset == frame.next_offset && (!frame.has_records || block.tag == frame.tag);
  // Boyer and Moore's vote finds a majority in constant memory.
  if (frame.tag_lead == 0) frame.tag = block.tag;
  frame.tag_lead += block.tag == frame.tag ? 1 : -1;
  frame.tally.set_tag(frame.tag);
  frame.tally.add(block.entry);
  frame.has_end_mark = false;
  frame.next_offset = block.offset + block.entry.original_size;
  frame.cut_until = record.whole ? 0 : record.position + block.entry.record_size();
  frame.best_ratio = std::max<uint64_t>(frame.best_ratio, block.entry.original_size / block.entry.record_size() + 1);
  frame.in_order = frame.in_order && record.whole;
  if (block.is_metadata()) return;

  const auto rivals = static_cast<size_t>(std::ranges::distance(frame.blocks_at(block.offset)));
  if (rivals == 0) frame.interrupted = false;
  if (block.offset < frame.written_up_to || rivals >= (record.whole ? kMostCandidates : 1)) return;
  FoundBlock& found = frame.blocks[{block.offset, record.position}] = {.header = block, .whole = record.whole};
  if (seekable_) return;
  // A block that is not whole holds its header, so that it counts as waiting too.
  found.copy = record.whole ? std::vector(bytes.begin(), bytes.end()) : std::vector<uint8_t>(kBlockHeaderSize);
  held_ += found.copy.size() + kNodeSize;
}

void Frames::add_footer(Frame& frame, Record& record) {
  if (!frame.has_records) frame.tally.set_tag(record.footer.tag);
  frame.tag = record.footer.tag;
  frame.footer = record.footer;
  frame.index = std::move(record.index);
  frame.cut_until = 0;
}

void Frames::bring_home_strays(const Unfolder& unfold) {
  struct Vacancy {
    Frame* frame;
    uint64_t offset;
    IndexEntry entry;
  };
  std::unordered_multimap<uint32_t, Vacancy> vacancies;
  for (auto& [start, frame] : frames_) {
    if (!frame.index || frame.matches_footer()) continue;
    uint64_t offset = 0;
    for (const IndexEntry& entry : *frame.index) {
      const auto fills_it = [&](const auto& block) { return block.second.whole && block.second.header.entry == entry; };
      if (entry.original_size != 0 && std::ranges::none_of(frame.blocks_at(offset), fills_it)) {
        vacancies.emplace(entry.header_check, Vacancy{&frame, offset, entry});
      }
      offset += entry.original_size;
    }
  }

  const auto offer = [&](Frame& lender) {
    for (auto& [key, block] : lender.blocks) {
      if (!block.whole) continue;
      const auto [first, last] = vacancies.equal_range(block.header.entry.header_check);
      for (auto entry = first; entry != last; ++entry) {
        const Vacancy& vacancy = entry->second;
        if (vacancy.entry != block.header.entry || vacancy.offset != block.header.offset) continue;
        block.lent = true;
        vacancy.frame->blocks.emplace(key, block);
      }
      vacancies.erase(first, last);
    }
  };
  for (Frame& frame : dropped_) {
    if (!vacancies.empty()) unfold(frame, offer);
  }
  for (auto& [start, frame] : frames_) {
    if (!vacancies.empty()) unfold(frame, offer);
  }

  // A fragment that consists of strays is no frame of its own.
  for (auto entry = frames_.begin(); entry != frames_.end();) {
    const Frame& frame = entry->second;
    const bool spent = !frame.header && !frame.footer && !frame.blocks.empty() &&
                       std::ranges::all_of(frame.blocks, [](const auto& block) { return block.second.lent; });
    entry = spent ? erase(entry) : std::next(entry);
  }
}

void Frames::remove_first() {
  const Frame& frame = *first();
  const uint64_t cut_until = frame.cut_until;
  if (!frame.is_intact()) damaged_ = true;
  erase(frames_.begin());
  drop_inside_cut_block(cut_until);
}

// The last frame stopped inside a block. Frames within that block's extent were stored in it, unless they were appended
// after the cut. Then they follow each other without a gap until the extent ends, or the input does.
void Frames::drop_inside_cut_block(uint64_t cut_until) {
  auto appended = frames_.begin();
  for (auto entry = frames_.begin(); entry != frames_.end() && entry->first < cut_until;) {
    const Frame& frame = entry->second;
    if (frame.end > cut_until || (frame.header && frame.footer && frame.end == input_size_)) break;
    ++entry;
    const bool goes_on =
        frame.header && frame.footer && entry != frames_.end() && entry->first == frame.end && entry->second.header;
    if (!goes_on) appended = entry;
  }
  while (frames_.begin() != appended) erase(frames_.begin());
}

// Removes a frame, but keeps it in `dropped_`, since another frame's index may yet turn out to list its blocks.
Frames::Iterator Frames::drop(Iterator frame) {
  const Frame& dropped = frame->second;
  if (seekable_ && (dropped.is_run || !dropped.blocks.empty())) dropped_.push_back(dropped);
  return erase(frame);
}

Frames::Iterator Frames::erase(Iterator frame) {
  if (current_ == &frame->second) current_ = nullptr;
  for (auto& [key, block] : frame->second.blocks) release(block);
  return frames_.erase(frame);
}

uint64_t Frames::held() const { return held_ + frames_.size() * 2 * kNodeSize; }

void Frames::release(FoundBlock& block) {
  if (!block.copy.empty()) held_ -= block.copy.size() + kNodeSize;
  block.copy = std::vector<uint8_t>();
}

}  // namespace hfb::salvage
