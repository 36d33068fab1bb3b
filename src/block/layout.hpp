// The headers inside a coded block. A block is a series of segments, a segment has a plane for each byte of its
// elements, and a plane is a series of pieces. Each header is 32 bits: a type byte, then a 24-bit number.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.hpp"
#include "base/failure.hpp"
#include "kernels/kernel.hpp"

namespace hfb::block {

inline constexpr size_t kHeaderSize = 4;
inline constexpr size_t kMaxSegment = size_t{1} << 18;  // original bytes
inline constexpr unsigned kSlots = 32;                  // tables that a block can keep for reuse
inline constexpr unsigned kMaxNesting = 2;              // sparse planes around a plane

struct Header {
  uint8_t type;
  uint32_t number;

  static Header read(const uint8_t* from) { return {from[0], load_le<uint32_t>(from) >> 8}; }
  void write(uint8_t* to) const { store_le<uint32_t>(to, type | number << 8); }
};

struct Filter {
  kernels::Transform transform = kernels::Transform::none;
  uint8_t log_width = 0;

  [[nodiscard]] size_t width() const { return size_t{1} << log_width; }
  // The segment's bytes are its one plane.
  [[nodiscard]] bool is_identity() const { return *this == Filter{}; }
  // Unfiltered bytes pass about 2.5 branches each; of filtered ones, many are stored and pass none.
  [[nodiscard]] size_t fetch_pace() const { return is_identity() ? 28 : 64; }
  bool operator==(const Filter&) const = default;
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

enum class PlaneForm : uint8_t { pieces = 0, sparse = 1 };

struct PlaneHeader {
  PlaneForm form;
  size_t size;  // of what follows the header

  [[nodiscard]] Header pack() const { return {static_cast<uint8_t>(form), static_cast<uint32_t>(size)}; }

  static PlaneHeader unpack(Header header) {
    if (header.type > static_cast<uint8_t>(PlaneForm::sparse)) fail_corrupt("a plane has an unknown form");
    return {static_cast<PlaneForm>(header.type), header.number};
  }
};

enum class PieceMode : uint8_t { stored = 0, constant = 1, new_table = 2, old_table = 3 };

struct PieceHeader {
  PieceMode mode;
  unsigned slot;  // of the table; 0 where there is none
  size_t symbols;

  [[nodiscard]] bool is_huffman() const { return mode >= PieceMode::new_table; }

  [[nodiscard]] Header pack() const {
    return {static_cast<uint8_t>(static_cast<unsigned>(mode) * kSlots + slot), static_cast<uint32_t>(symbols)};
  }

  // `room` is what the plane still lacks.
  static PieceHeader unpack(Header header, size_t room) {
    const PieceHeader piece{static_cast<PieceMode>(header.type / kSlots), header.type % kSlots, header.number};
    if (piece.mode > PieceMode::old_table || (!piece.is_huffman() && piece.slot != 0)) {
      fail_corrupt("a piece has an unknown mode");
    }
    if (piece.symbols == 0 || piece.symbols > room || (piece.is_huffman() && piece.symbols > kernels::kMaxPiece)) {
      fail_corrupt("a piece has an impossible length");
    }
    return piece;
  }
};

// The smallest that any supported system has.
inline constexpr size_t kPageSize = 4096;

// Scratch memory for the lists of any Huffman piece. Short pieces touch little of it. Its full size also stops glibc's
// malloc from returning the heap to the system after each small call, which would take longer than the call.
inline uint8_t* take_lists(Buffer& buffer) {
  return buffer.take(kernels::kLiveLists * kernels::kMaxPiece + kernels::kLiveSlack).data();
}

// The distance between planes in scratch memory. The extra lines keep them out of each other's cache sets.
inline size_t plane_stride(size_t elements) { return (elements + 63) / 64 * 64 + kernels::kSlack + 64; }

}  // namespace hfb::block
