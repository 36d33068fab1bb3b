#include "codec/matches/segment.hpp"

#include <utility>

namespace hfb::match {
namespace {

constexpr size_t kCountSize = 3;
constexpr std::array kCounts{&SegmentHeader::sequences, &SegmentHeader::literals, &SegmentHeader::overflow_size,
                             &SegmentHeader::bits_size};

// A value that overflows stands for at least kOverflow bytes of the original.
size_t most_overflow(size_t size) { return size / kernels::kOverflow * kernels::kMaxOverflowBytes; }

size_t most_bits(size_t sequences) { return (sequences * kernels::kMaxDistanceBits + 7) / 8; }

}  // namespace

void SegmentHeader::write(huffman::PayloadWriter& out) const {
  out.put(huffman::Header{kSegmentType, static_cast<uint32_t>(size)});
  for (const auto count : kCounts) out.put(Bytes{reinterpret_cast<const uint8_t*>(&(this->*count)), kCountSize});
}

SegmentHeader SegmentHeader::read(huffman::Header first, huffman::PayloadReader& in, size_t room) {
  SegmentHeader header{first.number, 0, 0, 0, 0};
  if (header.size == 0 || header.size > kMaxSegment || header.size > room) {
    fail_corrupt("a segment has an impossible length");
  }
  for (const auto count : kCounts) std::memcpy(&(header.*count), in.take(kCountSize), kCountSize);
  if (header.sequences == 0 || header.literals + header.sequences * kernels::kShortestMatch > header.size ||
      header.overflow_size > most_overflow(header.size) || header.bits_size > most_bits(header.sequences)) {
    fail_corrupt("a segment of matches has impossible counts");
  }
  return header;
}

kernels::Streams place_streams(Buffer& memory, size_t size, size_t sequences) {
  const size_t each = huffman::plane_stride(sequences);
  const size_t overflow = huffman::plane_stride(most_overflow(size));
  const size_t bits = huffman::plane_stride(most_bits(sequences) + kernels::kBitsSlack);
  uint8_t* next = memory.take(4 * each + overflow + bits + huffman::plane_stride(size)).data();
  const auto take = [&](size_t bytes) { return kernels::Stream{std::exchange(next, next + bytes), 0}; };
  return {take(each), take(each), take(each), take(each), take(overflow), take(bits), take(0)};
}

}  // namespace hfb::match
