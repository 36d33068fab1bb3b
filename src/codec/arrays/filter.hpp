// What a filter is, and the header of a segment that uses one.
#pragma once

#include "codec/planes/headers.hpp"
#include "kernels/plane_loops.hpp"

namespace hfb::filter {

using huffman::Header;

// The most original bytes in a segment. They and their planes then fit the second-level cache together.
inline constexpr size_t kMaxSegment = huffman::kMaxPlane;

// How many bytes of memory to fetch for each 64 symbols through a branch. Unfiltered bytes pass about 2.5 branches
// each; of filtered ones, many are stored and pass none.
inline constexpr size_t kUnfilteredPace = 28;
inline constexpr size_t kFilteredPace = 64;

struct Filter {
  kernels::Transform transform = kernels::Transform::none;
  uint8_t log_width = 0;

  [[nodiscard]] size_t width() const { return size_t{1} << log_width; }
  // The segment's bytes are its one plane.
  [[nodiscard]] bool is_identity() const { return *this == Filter{}; }
  [[nodiscard]] size_t fetch_pace() const { return is_identity() ? kUnfilteredPace : kFilteredPace; }
  bool operator==(const Filter&) const = default;
};

// A filter, and where its elements lie.
struct Choice {
  Filter filter;
  uint8_t phase = 0;  // the offset of the elements in the block, modulo their width

  bool operator==(const Choice&) const = default;
};

struct SegmentHeader {
  Filter filter;
  size_t elements;

  [[nodiscard]] size_t size() const { return elements << filter.log_width; }

  [[nodiscard]] Header pack() const {
    return {static_cast<uint8_t>(static_cast<unsigned>(filter.transform) << 2 | filter.log_width),
            static_cast<uint32_t>(elements)};
  }

  // `room` is what the block still lacks.
  static SegmentHeader unpack(Header header, size_t room) {
    if (header.type >> 2 >= kernels::kTransforms) fail_corrupt("a segment has an unknown filter");
    const SegmentHeader segment{
        {static_cast<kernels::Transform>(header.type >> 2), static_cast<uint8_t>(header.type & 3)}, header.number};
    if (segment.elements == 0 || segment.size() > kMaxSegment || segment.size() > room) {
      fail_corrupt("a segment has an impossible length");
    }
    return segment;
  }
};

}  // namespace hfb::filter
