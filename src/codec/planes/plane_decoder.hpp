// Decodes one plane at a time from a payload. For any payload it stays inside its buffers, and takes linear time.
#pragma once

#include <array>
#include <bitset>

#include "codec/planes/payload_reader.hpp"
#include "codec/planes/table.hpp"

namespace hfb::huffman {

class PlaneDecoder {
 public:
  // Forgets the tables of the block before.
  void start_block(const kernels::Kernel& kernel);

  kernels::Upcoming& upcoming() { return upcoming_; }

  // Both read a plane of n symbols, at most kMaxPlane, and throw Failure (corrupt). `room` holds at least n bytes, and
  // all of it may be overwritten.

  // Returns where the symbols are: at the start of `room`, or, if they were stored in one piece, still in the payload
  // with kSlack readable bytes after them. Another thread may change the payload, so symbols that bound an access to
  // memory must be read once, or come from decode_into.
  const uint8_t* decode(PayloadReader& in, size_t n, MutableBytes room) { return decode_plane(in, n, room, 0); }

  void decode_into(PayloadReader& in, size_t n, MutableBytes room) { decode_plane_into(in, n, room, 0); }

 private:
  const uint8_t* decode_plane(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting);
  void decode_plane_into(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting);
  void decode_sparse(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting);
  void decode_piece(PayloadReader& in, const PieceHeader& piece, MutableBytes room);
  const Tree& tree_for(PayloadReader& in, const PieceHeader& piece);

  template <class Fill>
  void with_slack(size_t n, MutableBytes room, Fill fill);

  const kernels::HuffmanLoops* loops_ = nullptr;
  kernels::Upcoming upcoming_;
  std::bitset<kSlots> filled_slots_;
  std::array<Tree, kSlots> trees_;
  std::array<Buffer, kMaxNesting> sparse_parts_;
  Buffer lists_;
  Buffer input_tail_;
  Buffer output_tail_;
};

// Moves past a plane without decoding it, and returns its header and contents.
struct SkippedPlane {
  PlaneForm form;
  Bytes contents;
};
SkippedPlane skip_plane(PayloadReader& in);

}  // namespace hfb::huffman
