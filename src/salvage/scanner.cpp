#include "salvage/scanner.hpp"

#include <algorithm>

#include "container/foreign.hpp"

namespace hfb::salvage {
namespace {

using namespace container;

// How much is searched between two reports of progress, and how far ahead a seekable source is buffered.
constexpr size_t kSearchPiece = 64 << 10;
// An index is recognised even if this many of its blocks were never seen.
constexpr uint64_t kMostUnseenBlocks = 1 << 18;
// No content is this long, and sums of offsets below it cannot overflow.
constexpr uint64_t kImpossibleOffset = uint64_t{1} << 63;

// Whether a record starts with these bytes. Its type and fields go into `record`.
bool parse_record(Bytes bytes, Record& record) {
  if (const auto block = parse_block_header(bytes); block && block->offset < kImpossibleOffset) {
    record.type = Record::Type::block;
    record.block = *block;
  } else if (const auto footer = parse_footer(bytes); footer && footer->content_size < kImpossibleOffset) {
    record.type = Record::Type::footer;
    record.footer = *footer;
  } else if (const auto header = parse_frame_header(bytes)) {
    record.type = Record::Type::frame_header;
    record.frame_header = *header;
  } else {
    return false;
  }
  return true;
}

}  // namespace

Record Scanner::next() {
  cursor_.skip(resume_at_ - cursor_.position());
  Record record;
  record.gap = pass_gap();
  record.position = record.end = cursor_.position();
  if (!parse_record(at(record.position, kFooterSize), record)) {
    if (resume_at_ == 0) fail_foreign(record.gap.start);
  } else if (record.type == Record::Type::frame_header) {
    record.end += kFrameHeaderSize;
  } else if (record.type == Record::Type::footer) {
    record.index = index_before(record.footer);
    record.end += kFooterSize;
  } else {
    ++blocks_seen_;
    record.whole = is_whole(record);
    // Bytes may be missing from a block that is not whole, so the next record can be anywhere in it.
    record.end += record.whole ? record.block.entry.record_size() : kBlockHeaderSize;
  }
  resume_at_ = record.end;
  return record;
}

// Gives fewer bytes than asked only at the end.
Bytes Scanner::at(uint64_t position, size_t size) {
  const uint64_t distance = position - cursor_.position();
  if (cursor_.source().seekable() && distance + size > 2 * kSearchPiece) {
    return cursor_.source().view(position, size, far_bytes_);
  }
  const Bytes held = cursor_.peek(distance + size);
  const Bytes rest = held.subspan(std::min<uint64_t>(distance, held.size()));
  return rest.first(std::min(size, rest.size()));
}

// The position of the first record from `from` on, or else `limit` or the end of the input.
uint64_t Scanner::search(uint64_t from, uint64_t limit) {
  Record ignored;
  // The pieces grow, so that a short search reads little.
  for (size_t piece = 1; from < limit; piece = std::min(16 * piece, kSearchPiece)) {
    const Bytes bytes = at(from, std::min<uint64_t>(piece, limit - from) + kFooterSize - 1);
    const size_t starts = std::min<uint64_t>({piece, limit - from, bytes.size()});
    if (starts == 0) break;
    for (const uint8_t *next = bytes.data(), *end = next + starts;
         (next = static_cast<const uint8_t*>(std::memchr(next, kMarker, end - next))) != nullptr; ++next) {
      if (parse_record(bytes.subspan(next - bytes.data()), ignored)) return from + (next - bytes.data());
    }
    from += starts;
  }
  return from;
}

// Moves the cursor to the next record, or to the end.
Gap Scanner::pass_gap() {
  const size_t kept = (blocks_seen_ + kMostUnseenBlocks) * kIndexEntrySize;
  Gap gap;
  gap_end_.clear();
  for (size_t size = kSearchPiece; size == kSearchPiece; gap.size += size) {
    const uint64_t from = cursor_.position();
    on_progress_(from);
    size = search(from, from + kSearchPiece) - from;
    const Bytes bytes = at(from, size);
    if (gap.size == 0) gap.start.assign(bytes.begin(), bytes.begin() + std::min(bytes.size(), kBlockHeaderSize));
    gap.is_zeros = gap.is_zeros && std::ranges::all_of(bytes, [](uint8_t byte) { return byte == 0; });
    if (gap_end_.size() > 2 * kept) gap_end_.erase(gap_end_.begin(), gap_end_.end() - kept);
    gap_end_.insert(gap_end_.end(), bytes.begin(), bytes.end());
    cursor_.skip(size);
  }
  return gap;
}

// A block is whole if its frame goes on right after it, or else if it decodes.
bool Scanner::is_whole(const Record& record) {
  const BlockHeader& block = record.block;
  const uint64_t end = record.position + block.entry.record_size();
  const Bytes from_last_byte = at(end - 1, 1 + kBlockHeaderSize);
  if (from_last_byte.empty()) return false;
  const Bytes after = from_last_byte.subspan(1);
  const auto next = parse_block_header(after);
  if (starts_with(after, kEndMark) ||
      (next && next->tag == block.tag && next->offset == block.offset + block.entry.original_size)) {
    return true;
  }
  // Many headers may claim the same bytes as their payloads. So within a block that has failed to decode, a block is
  // tried only if its payload holds no other record. Then no byte is decoded more than twice.
  const bool within_failed = record.position < failed_up_to_;
  if (within_failed && search(record.position + kBlockHeaderSize, end) != end) return false;
  if (checker_.is_intact(block, bytes_of(record))) return true;
  if (!within_failed) failed_up_to_ = end;
  return false;
}

std::optional<std::vector<IndexEntry>> Scanner::index_before(const Footer& footer) const {
  if (footer.block_count > gap_end_.size() / kIndexEntrySize) return std::nullopt;
  std::vector<IndexEntry> index;
  FrameTally tally;
  tally.set_tag(footer.tag);
  for (size_t at = gap_end_.size() - footer.block_count * kIndexEntrySize; at < gap_end_.size();
       at += kIndexEntrySize) {
    index.push_back(read_index_entry(&gap_end_[at]));
    if (!index.back().has_valid_sizes()) return std::nullopt;
    tally.add(index.back());
  }
  if (tally.footer() != footer) return std::nullopt;
  return index;
}

}  // namespace hfb::salvage
