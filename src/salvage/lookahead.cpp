#include "salvage/lookahead.hpp"

#include <algorithm>
#include <unordered_set>

namespace hfb::salvage {
namespace {

using namespace container;

// The rest of one block, and in case the next header is damaged too, most of a default-sized one and an index.
constexpr size_t kReach = kMaxBlockSize + (2 << 20);
constexpr size_t kPiece = 64 << 10;

}  // namespace

Bytes Lookahead::at(size_t distance, size_t size) {
  const Bytes held = cursor_.peek(distance + size);
  return held.subspan(std::min(distance, held.size()));
}

bool Lookahead::has_budget() const { return spent_ < 3 * kReach + 8 * cursor_.position(); }

std::optional<size_t> Lookahead::find(const std::function<Verdict(const Landmark&)>& judge) {
  if (!has_budget()) return std::nullopt;
  for (size_t distance = 0; distance < kReach;) {
    const Bytes bytes = at(distance, kMaxLandmarkSize);
    if (bytes.empty()) break;
    const auto landmark = parse_landmark(bytes);
    const Verdict verdict = landmark ? judge(*landmark) : Verdict::pass;
    if (verdict == Verdict::accept) return distance;
    if (verdict == Verdict::give_up) break;
    const size_t span = std::min(bytes.size(), kPiece);
    const auto* next = static_cast<const uint8_t*>(std::memchr(bytes.data() + 1, kMarker, span - 1));
    const size_t step = next != nullptr ? next - bytes.data() : span;
    distance += step;
    spent_ += step;
  }
  return std::nullopt;
}

std::optional<size_t> Lookahead::find_orphan() {
  std::unordered_set<uint16_t> started;
  return find([&](const Landmark& landmark) {
    if (landmark.type == Landmark::Type::frame_header) return Verdict::pass;
    if (landmark.offset == 0) started.insert(landmark.tag);
    return started.contains(landmark.tag) ? Verdict::pass : Verdict::accept;
  });
}

std::optional<size_t> Lookahead::find_break(size_t reach) {
  size_t last_good = 0;
  size_t distance = 0;
  size_t blocks = 0;
  bool between_frames = true;
  while (last_good < reach) {
    const Bytes bytes = at(distance, kMaxLandmarkSize);
    if (bytes.empty() && between_frames) break;
    size_t size = kFrameHeaderSize;
    if (between_frames) {
      if (!parse_frame_header(bytes)) return last_good;
      between_frames = false;
      blocks = 0;
    } else if (const auto header = parse_block_header(bytes)) {
      size = header->entry.record_size();
      ++blocks;
    } else {
      size = kEndMark.size() + blocks * kIndexEntrySize + kFooterSize;
      if (!starts_with(bytes, kEndMark) || !parse_footer(at(distance + size - kFooterSize, kFooterSize)))
        return last_good;
      between_frames = true;
    }
    last_good = distance;
    distance += size;
    spent_ += kMaxLandmarkSize;
    if (!has_budget()) break;
  }
  return std::nullopt;
}

}  // namespace hfb::salvage
