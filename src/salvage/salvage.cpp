#include "salvage/salvage.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "frame/outline.hpp"

namespace hfb::salvage {
namespace {

constexpr size_t kZerosAtOnce = 256 << 10;

// By header check: where in the source a header that the index lists really is.
std::unordered_map<uint32_t, uint64_t> locate_headers(io::Source& source, const std::vector<frame::Place>& places) {
  std::unordered_map<uint32_t, uint64_t> positions;
  for (const frame::Place& place : places) positions.emplace(place.entry.header_check, place.position);
  io::Cursor cursor(source);
  for (; const auto landmark = find_landmark(cursor); cursor.skip(1)) {
    const auto wanted = positions.find(landmark->entry.header_check);
    if (landmark->type == container::Landmark::Type::block && wanted != positions.end()) {
      wanted->second = cursor.position();
    }
  }
  return positions;
}

void salvage_by_index(io::Source& source, const std::vector<frame::Place>& places, Recovery& recovery) {
  std::unordered_map<uint32_t, uint64_t> moved;
  Buffer buffer;
  for (const frame::Place& place : places) {
    Bytes record = source.view(place.position, place.entry.record_size(), buffer);
    if (const auto header = container::parse_block_header(record); !header || !place.is_described_by(*header)) {
      // Blocks may have been swapped or shifted.
      recovery.note_damage();
      if (moved.empty()) moved = locate_headers(source, places);
      record = source.view(moved[place.entry.header_check], place.entry.record_size(), buffer);
    }
    if (!recovery.recover(place, record)) recovery.lose(place.entry.original_size);
    recovery.note_progress(place.end());
  }
}

}  // namespace

bool salvage(const frame::Config& config, io::Source& source, io::Sink& sink, const LostRange& lost) {
  Recovery recovery(config, sink, lost);
  std::vector<frame::Place> places;
  if (source.seekable() && frame::try_read_outline(source, &places)) {
    salvage_by_index(source, places, recovery);
  } else {
    io::Cursor cursor(source);
    salvage_by_scanning(cursor, recovery);
  }
  source.leave_at(source.size());
  return recovery.finish();
}

std::optional<container::Landmark> find_landmark(io::Cursor& cursor) {
  for (Bytes bytes; !(bytes = cursor.peek(container::kMaxLandmarkSize)).empty();) {
    if (const auto landmark = container::parse_landmark(bytes)) return landmark;
    const auto* next = static_cast<const uint8_t*>(std::memchr(bytes.data() + 1, container::kMarker, bytes.size() - 1));
    cursor.skip(next != nullptr ? next - bytes.data() : bytes.size());
  }
  return std::nullopt;
}

bool Recovery::recover(const frame::Place& place, Bytes record) {
  config_.check_output(sink_.written() + place.entry.original_size);
  const MutableBytes original = buffer_.take(place.entry.original_size);
  try {
    frame::decode_record(*config_.kernel, decoder_, place, record, original.data());
  } catch (const Failure&) {
    return false;
  }
  if (!original.empty()) report_lost();
  sink_.write(original);
  return true;
}

void Recovery::lose(uint64_t length) {
  damaged_ = true;
  config_.check_output(sink_.written() + length);
  const MutableBytes zeros = buffer_.take(std::min<uint64_t>(length, kZerosAtOnce));
  std::fill(zeros.begin(), zeros.end(), 0);
  for (uint64_t left = length; left != 0;) {
    const size_t size = std::min<uint64_t>(left, zeros.size());
    sink_.write(zeros.first(size));
    note_progress(bytes_in_);
    left -= size;
  }
  unreported_ += length;
}

void Recovery::lose_unknown() {
  damaged_ = true;
  report_lost();
  if (std::exchange(unknown_at_, sink_.written()) != sink_.written()) lost_(unknown_at_, HUFBLOCK_UNKNOWN_LENGTH);
}

void Recovery::note_progress(uint64_t bytes_in) {
  bytes_in_ = bytes_in;
  config_.report(bytes_in, sink_.written());
}

bool Recovery::finish() {
  report_lost();
  return damaged_;
}

void Recovery::report_lost() {
  if (unreported_ != 0) lost_(sink_.written() - unreported_, unreported_);
  unreported_ = 0;
}

}  // namespace hfb::salvage
