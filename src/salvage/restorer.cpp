#include "salvage/restorer.hpp"

#include <algorithm>

namespace hfb::salvage {
namespace {

// Without an index, the offset in one header could ask for any number of zeros, so gaps are filled only if they are
// plausible. Each damaged input byte that was skipped may stand for this many lost bytes, or for more if one of the
// frame's blocks was compressed better than that.
constexpr uint64_t kPlausibleRatio = 256;
// Input bytes may also be missing altogether. To allow for that, the gaps may add up to one largest block more, plus
// this many bytes for each byte of input.
constexpr uint64_t kAllowancePerByte = 16;

void require_supported_frame(const Frame& frame) {
  if (frame.header) container::require_supported(*frame.header);
}

}  // namespace

// Writes the first intact one of the `wanted` blocks at the frame's next offset, or zeros if all are damaged. Returns
// false if there is no such block.
template <class Wanted>
bool Restorer::write_block(Frame& frame, const Wanted& wanted) {
  std::optional<uint32_t> size;
  for (auto& [key, block] : frame.blocks_at(frame.written_up_to)) {
    if (!wanted(block)) continue;
    frame::Place place = place_of(block.header);
    place.number = blocks_written_;
    place.position = key.second;
    place.content_offset = output_.size();
    if (!block::is_known_kind(block.header.kind)) {
      frame::fail_at(place, HUFBLOCK_ERROR_UNSUPPORTED,
                     "its kind, " + std::to_string(block.header.kind) + ", needs a newer hufblock");
    }
    size = place.entry.original_size;
    if (!block.whole) continue;
    const Bytes record =
        source_.seekable() ? source_.view(place.position, place.entry.record_size(), record_) : block.copy;
    if (const auto original = checker_.decode(place, record)) {
      block.written_at = output_.size();
      output_.write(*original);
      output_.note_progress(place.end());
      ++blocks_written_;
      advance(frame, frame.written_up_to + *size);
      return true;
    }
  }
  if (!size) return false;
  output_.lose(*size);
  ++blocks_written_;
  advance(frame, frame.written_up_to + *size);
  return true;
}

void Restorer::write_ready(Frame& frame) {
  require_supported_frame(frame);
  if (frame.index) return;
  while (write_block(frame, [&](const FoundBlock& block) { return block.whole && block.header.tag == frame.tag; })) {
  }
}

bool Restorer::write_next(Frame& frame) {
  const auto is_own = [&](const FoundBlock& block) { return block.header.tag == frame.tag; };
  const auto next = std::find_if(frame.blocks.lower_bound({frame.written_up_to, 0}), frame.blocks.end(),
                                 [&](const auto& entry) { return is_own(entry.second); });
  if (next == frame.blocks.end()) return false;
  skip_to(frame, next->second.header.offset);
  return write_block(frame, is_own);
}

void Restorer::finish_frame(Frame& frame) {
  require_supported_frame(frame);
  if (frame.index) {
    write_by_index(frame);
  } else {
    while (write_next(frame)) {
    }
    if (frame.footer) {
      skip_to(frame, frame.footer->content_size);
    } else if (!frame.has_end_mark && (frame.has_records || !frame.is_explained)) {
      output_.lose_unknown();
    }
  }
  // A footer's hash covers the checksum of every block, so it can vouch for them even if the index is damaged.
  if (frame.matches_footer()) return;
  for (const auto& [key, block] : frame.blocks) {
    if (block.written_at && !block.vouched) output_.doubt(*block.written_at, block.header.entry.original_size);
  }
}

void Restorer::write_by_index(Frame& frame) {
  uint64_t offset = 0;
  for (const container::IndexEntry& entry : *frame.index) {
    if (entry.original_size == 0) continue;
    const auto is_listed = [&](const FoundBlock& block) { return block.header.entry == entry; };
    for (auto& [key, block] : frame.blocks_at(offset)) block.vouched = is_listed(block);
    // From a stream, this part may have been written already.
    const bool written = offset == frame.written_up_to && write_block(frame, is_listed);
    offset += entry.original_size;
    if (written || offset <= frame.written_up_to) continue;
    output_.lose(offset - frame.written_up_to);
    ++blocks_written_;
    advance(frame, offset);
  }
}

// Fills a gap that no index accounts for, if it is plausible. A larger one is reported but not filled.
void Restorer::skip_to(Frame& frame, uint64_t offset) {
  if (offset <= frame.written_up_to) return;
  const uint64_t gap = offset - frame.written_up_to;
  const uint64_t ratio = std::max(frame.best_ratio, kPlausibleRatio);
  const uint64_t skipped_used = std::min(frame.skipped, gap / ratio);
  const uint64_t unexplained = gap - skipped_used * ratio;
  const uint64_t input = source_.seekable() ? source_.size() : output_.bytes_in();
  if (unexplained <= container::kMaxBlockSize + kAllowancePerByte * input - allowance_used_) {
    frame.skipped -= skipped_used;
    allowance_used_ += unexplained;
    output_.lose(gap);
  } else {
    output_.lose_unknown();
  }
  advance(frame, offset);
}

// The blocks before `offset` have had their turn.
void Restorer::advance(Frame& frame, uint64_t offset) {
  const auto end = frame.blocks.lower_bound({offset, 0});
  for (auto block = frame.blocks.lower_bound({frame.written_up_to, 0}); block != end; ++block)
    frames_.release(block->second);
  frame.written_up_to = offset;
}

}  // namespace hfb::salvage
