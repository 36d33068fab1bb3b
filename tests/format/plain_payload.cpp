// "Segments" of docs/format.md.
#include "plain_segments.hpp"

namespace plain {
namespace {

constexpr uint64_t kMatchSegment = 0x0C;
constexpr uint64_t kArraySegment = 0x10;
constexpr uint64_t kRowSegment = 0x20;

void read_filtered_segment(Input& input, Block& block, uint64_t type, size_t count) {
  const size_t width = size_t{1} << (type & 3);
  require(type >> 2 <= kDelta, "unknown transform");
  require(count >= 1, "a segment has no elements");
  require_room(block, count * width);
  for (const uint64_t x : read_numbers(input, block.slots, count, width, static_cast<Transform>(type >> 2))) {
    append_number(block.original, x, width);
  }
}

}  // namespace

void read_segments(Input& input, Block& block) {
  while (block.original.size() < block.size) {
    const uint64_t type = input.number(1);
    const size_t number = input.number(3);
    if (type == kMatchSegment && block.allows_matches) {
      read_match_segment(input, block, number);
    } else if (type == kArraySegment && block.allows_arrays) {
      read_array_segment(input, block, number);
    } else if (type == kRowSegment && block.allows_rows) {
      read_row_segment(input, block, number);
    } else {
      read_filtered_segment(input, block, type, number);
    }
  }
}

Data Decoder::decode_payload(uint8_t kind, Bytes payload, size_t original_size) {
  if (needs_base(kind)) return decode_against_base(kind, payload, original_size);
  if (kind == kStored) {
    require(payload.size() == original_size, "the sizes of a stored block differ");
    return {payload.begin(), payload.end()};
  }
  Input input(payload, "the payload ends too early");
  Slots slots;
  Block block{original_size, kind != kCoded, kind != kCoded, slots, features_, kind == kRows};
  read_segments(input, block);
  require(input.rest().empty(), "the payload has bytes to spare");
  return block.original;
}

}  // namespace plain
