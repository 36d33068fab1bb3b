// The headers of the entropy stage. A plane is one stream of symbols, coded as a series of pieces. Like everything in
// a payload, planes and pieces start with 32 bits: a type byte, then a 24-bit number.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.hpp"
#include "base/failure.hpp"
#include "kernels/huffman_loops.hpp"

namespace hfb::huffman {

inline constexpr size_t kHeaderSize = 4;
inline constexpr size_t kMaxPlane = size_t{1} << 18;  // symbols
inline constexpr unsigned kSlots = 32;                // tables that a block can keep for reuse
inline constexpr unsigned kMaxNesting = 2;            // sparse planes around a plane

struct Header {
  uint8_t type;
  uint32_t number;

  static Header read(const uint8_t* from) { return {from[0], load_le<uint32_t>(from) >> 8}; }
  void write(uint8_t* to) const { store_le<uint32_t>(to, type | number << 8); }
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

// Scratch memory for the lists of any Huffman piece. Short pieces touch little of it. Its full size also stops glibc's
// malloc from returning the heap to the system after each small call, which would take longer than the call.
inline uint8_t* take_lists(Buffer& buffer) {
  return buffer.take(kernels::kLiveLists * kernels::kMaxPiece + kernels::kLiveSlack).data();
}

// The distance between planes in scratch memory. The extra lines keep them out of each other's cache sets.
inline size_t plane_stride(size_t elements) { return (elements + 63) / 64 * 64 + kernels::kSlack + 64; }

}  // namespace hfb::huffman
