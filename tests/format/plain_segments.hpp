// The types of segment, and what the segments of one block share.
#pragma once

#include "plain_planes.hpp"

namespace plain {

inline constexpr size_t kLargestSegment = 1 << 18;

struct Dictionary {
  size_t width;
  Numbers values;
};

// A block that is being decoded. The literals of a match segment count as one too.
struct Block {
  size_t size;
  bool allows_arrays;
  bool allows_matches;
  Slots& slots;
  Features& features;
  bool allows_rows = false;
  Data original = {};
  std::optional<Dictionary> latest_dictionary = {};
  size_t dictionary_values = 0;
};

inline void require_room(const Block& block, size_t size) {
  require(size <= kLargestSegment, "a segment has more than 2^18 bytes");
  require(size <= block.size - block.original.size(), "a segment has more bytes than its block lacks");
}

// Reads segments until the block is whole.
void read_segments(Input& input, Block& block);

// Each starts after the segment's header, whose number it is given, and adds to the block's original bytes.
void read_match_segment(Input& input, Block& block, size_t size);
void read_array_segment(Input& outer, Block& block, size_t coded_size);
void read_row_segment(Input& outer, Block& block, size_t coded_size);

}  // namespace plain
