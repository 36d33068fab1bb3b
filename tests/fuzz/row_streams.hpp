// The row decoder fuzzer's input: the original size in 2 bytes, each stream with a mark after it, and the raw bits.
//
// In a real segment the streams are Huffman-coded and have their sizes in front, so few changes would get as far as the
// columns. Here a byte of a stream can be changed, added or removed, and the segment around it stays sound.
#pragma once

#include <array>

#include "codec/planes/payload_writer.hpp"
#include "codec/rows/format.hpp"
#include "container/frames.hpp"

namespace row_streams {

using frames::Data;

inline constexpr size_t kSizeBytes = 2;
inline constexpr size_t kLargestSize = 0xFFFF;
inline constexpr std::array<uint8_t, 3> kMark = {0xF5, 0x9C, 0xE1};

inline size_t original_size(const Data& input) { return frames::get(input, 0, kSizeBytes); }

// A payload of one row segment, whose streams are stored.
inline Data payload_of(const Data& input) {
  using hfb::huffman::Header;
  Data streams;
  size_t count = 0;
  auto next = input.begin() + kSizeBytes;
  for (; count < hfb::rows::kMaxStreams; ++count) {
    const auto end = std::search(next, input.end(), kMark.begin(), kMark.end());
    if (end == input.end()) break;
    const Data stream(next, end);
    next = end + kMark.size();
    frames::append(streams, stream.size(), hfb::rows::kStreamSizeBytes);
    if (stream.empty()) continue;
    Data segment(3 * hfb::huffman::kHeaderSize + stream.size());
    hfb::huffman::PayloadWriter out(segment);
    out.put(Header{0, static_cast<uint32_t>(stream.size())});  // bytes with no filter
    out.put_stored_plane(stream);
    frames::append(streams, segment);
  }
  streams.insert(streams.end(), next, input.end());

  Data payload(2 * hfb::huffman::kHeaderSize);
  Header{hfb::rows::kSegmentType, static_cast<uint32_t>(hfb::huffman::kHeaderSize + streams.size())}.write(&payload[0]);
  Header{static_cast<uint8_t>(count - 1), static_cast<uint32_t>(original_size(input))}.write(
      &payload[hfb::huffman::kHeaderSize]);
  frames::append(payload, streams);
  return payload;
}

}  // namespace row_streams
