#include "frame/outline.hpp"

#include <algorithm>

#include "frame/frame_parser.hpp"

namespace hfb::frame {
namespace {

using namespace container;

// How much is read before the bytes that are asked for. It covers the index of a few hundred blocks, or many tiny
// frames.
constexpr size_t kReadBehind = 4096;
// This many index entries take under 1 MiB, so a footer that claims a huge index cannot make us allocate more than
// that.
constexpr size_t kEntriesPerRead = 64 << 10;
// Reads through the zeros after the last frame grow to this size, since each may be a request to a server.
constexpr size_t kMaxPaddingRead = 1 << 20;

// Reads a little of what comes before the bytes that are asked for, since that is wanted next.
class BackwardReader {
 public:
  explicit BackwardReader(const io::Source& source) : source_(source) {}

  // Empty if the source ends too early.
  Bytes read(uint64_t position, size_t size) {
    if (position < position_ || position + size > position_ + held_.size()) {
      position_ = position - std::min<uint64_t>(position, kReadBehind);
      held_ = source_.view(position_, position + size - position_, buffer_);
      if (position + size > position_ + held_.size()) return {};
    }
    return held_.subspan(position - position_, size);
  }

 private:
  const io::Source& source_;
  Buffer buffer_;
  uint64_t position_ = 0;
  Bytes held_;
};

class OutlineReader {
 public:
  OutlineReader(const io::Source& source, std::vector<Place>* places) : reader_(source), places_(places) {}

  // Finds where the last frame ends. Zeros may follow it as padding, and its footer may itself end in zeros, so each
  // possible end is tried.
  std::optional<uint64_t> find_last_frame(uint64_t size) {
    uint64_t zeros_from = size;
    for (size_t step = kFooterSize; zeros_from != 0; step = std::min(16 * step, kMaxPaddingRead)) {
      const size_t count = std::min<uint64_t>(step, zeros_from);
      const Bytes bytes = reader_.read(zeros_from - count, count);
      if (bytes.empty()) return std::nullopt;
      const auto last = std::find_if(bytes.rbegin(), bytes.rend(), [](uint8_t byte) { return byte != 0; });
      zeros_from -= last - bytes.rbegin();
      if (last != bytes.rend()) break;
    }
    const uint64_t latest = zeros_from + std::min<uint64_t>(size - zeros_from, kMaxZerosEndingFooter);
    for (uint64_t end = latest; end >= std::max<uint64_t>(zeros_from, kFrameOverhead); --end) {
      if (parse_footer(reader_.read(end - kFooterSize, kFooterSize))) return end;
    }
    return std::nullopt;
  }

  // Returns where the frame starts. Its places are added last first, without their numbers and content offsets.
  std::optional<uint64_t> read_frame_before(uint64_t end) {
    if (end < kFrameOverhead) return std::nullopt;
    const auto footer = parse_footer(reader_.read(end - kFooterSize, kFooterSize));
    if (!footer || footer->frame_size > end || footer->frame_size < kFrameOverhead ||
        footer->block_count > (footer->frame_size - kFrameOverhead) / kBlockOverhead ||
        footer->content_size > UINT64_MAX - totals.original_size) {
      return std::nullopt;
    }
    const uint64_t start = end - footer->frame_size;
    const uint64_t index_position = end - kFooterSize - footer->block_count * kIndexEntrySize;
    if (!read_index(*footer, start, index_position)) return std::nullopt;
    if (!starts_with(reader_.read(index_position - kEndMark.size(), kEndMark.size()), kEndMark)) return std::nullopt;
    const auto header = parse_frame_header(reader_.read(start, kFrameHeaderSize));
    if (!header) return std::nullopt;
    require_supported(*header);
    totals.frames += 1;
    totals.original_size += footer->content_size;
    return start;
  }

  hufblock_totals totals{};

 private:
  // Memory is taken for entries that were read and make sense, never for a count that the footer claims.
  bool read_index(const Footer& footer, uint64_t frame_start, uint64_t index_position) {
    const size_t first_place = places_ != nullptr ? places_->size() : 0;
    FrameTally tally;
    tally.set_tag(footer.tag);
    uint64_t position = frame_start + kFrameHeaderSize;
    for (uint64_t done = 0; done < footer.block_count; done = tally.footer().block_count) {
      const size_t count = std::min<uint64_t>(footer.block_count - done, kEntriesPerRead);
      const Bytes bytes = reader_.read(index_position + done * kIndexEntrySize, count * kIndexEntrySize);
      if (bytes.empty()) return false;
      for (size_t i = 0; i < count; ++i) {
        const IndexEntry entry = read_index_entry(&bytes[i * kIndexEntrySize]);
        if (!entry.has_valid_sizes()) return false;
        if (places_ != nullptr) places_->push_back({0, position, 0, tally.footer().content_size, entry, footer.tag});
        if (entry.original_size != 0) ++totals.blocks;
        position += entry.record_size();
        tally.add(entry);
      }
    }
    if (places_ != nullptr) std::reverse(places_->begin() + first_place, places_->end());
    return tally.footer() == footer;
  }

  BackwardReader reader_;
  std::vector<Place>* places_;
};

void put_in_order(std::vector<Place>& places) {
  std::reverse(places.begin(), places.end());
  uint64_t number = 0;
  uint64_t content_offset = 0;
  for (Place& place : places) {
    place.number = number;
    place.content_offset = content_offset;
    if (place.entry.original_size != 0) ++number;
    content_offset += place.entry.original_size;
  }
}

}  // namespace

std::optional<hufblock_totals> try_read_outline(const io::Source& source, std::vector<Place>* places) {
  OutlineReader reader(source, places);
  std::optional<uint64_t> end = reader.find_last_frame(source.size());
  if (!end) return std::nullopt;
  reader.totals.compressed_size = *end;
  do {
    end = reader.read_frame_before(*end);
    if (!end) return std::nullopt;
  } while (*end != 0);
  if (places != nullptr) put_in_order(*places);
  return reader.totals;
}

hufblock_totals read_outline(io::Source& source, std::vector<Place>* places) {
  if (const auto totals = try_read_outline(source, places)) return *totals;
  // From the end, truncation, garbage and damage all look alike.
  io::Cursor cursor(source);
  FrameParser parser(cursor);
  while (parser.peek(true) != nullptr) parser.take({});
  fail_corrupt("the input changed while it was being read, or misreports its size");
}

}  // namespace hfb::frame
