#include "codec/planes/plane_decoder.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace hfb::huffman {

void PlaneDecoder::start_block(const kernels::Kernel& kernel) {
  loops_ = &kernel.loops<kernels::HuffmanLoops>();
  upcoming_ = {};
  filled_slots_.reset();
}

// Runs a loop that writes n bytes and overshoots. At the very end of the caller's buffer, it writes to a copy.
template <class Fill>
void PlaneDecoder::with_slack(size_t n, MutableBytes room, Fill fill) {
  uint8_t* out = n + kernels::kSlack <= room.size() ? room.data() : output_tail_.take(n + kernels::kSlack).data();
  fill(out);
  if (out != room.data()) std::memcpy(room.data(), out, n);
}

const uint8_t* PlaneDecoder::decode_plane(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting) {
  HFB_ASSERT(n <= room.size() && n <= kMaxPlane);
  const auto plane = PlaneHeader::unpack(in.header());
  const size_t left = in.rest().size();
  const uint8_t* symbols = room.data();
  if (plane.form == PlaneForm::sparse) {
    decode_sparse(in, n, room, nesting);
  } else {
    for (size_t done = 0; done < n;) {
      const auto piece = PieceHeader::unpack(in.header(), n - done);
      if (piece.mode == PieceMode::stored && piece.symbols == n && in.has_slack_after(n)) {
        symbols = in.take(n);
      } else {
        decode_piece(in, piece, room.subspan(done));
      }
      done += piece.symbols;
    }
  }
  if (left - in.rest().size() != plane.size) fail_corrupt("a plane does not have the size that its header gives");
  return symbols;
}

void PlaneDecoder::decode_plane_into(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting) {
  const uint8_t* symbols = decode_plane(in, n, room, nesting);
  if (symbols != room.data()) std::memcpy(room.data(), symbols, n);
}

void PlaneDecoder::decode_sparse(PayloadReader& in, size_t n, MutableBytes room, unsigned nesting) {
  if (nesting == kMaxNesting) fail_corrupt("sparse planes are nested too deeply");
  const uint8_t common = *in.take(1);
  const size_t bitmap_size = (n + 7) / 8;
  const MutableBytes parts = sparse_parts_[nesting].take(plane_stride(bitmap_size) + plane_stride(n));
  // The bitmap bounds the reading of the values, so it is not left in the payload, where a caller could change it.
  const uint8_t* bitmap = parts.data();
  decode_plane_into(in, bitmap_size, parts.first(plane_stride(bitmap_size)), nesting + 1);
  const uint8_t* others =
      decode_plane(in, loops_->count_ones(bitmap, n), parts.subspan(plane_stride(bitmap_size)), kMaxNesting);
  with_slack(n, room, [&](uint8_t* out) { loops_->merge_sparse(bitmap, n, common, others, out, upcoming_); });
}

void PlaneDecoder::decode_piece(PayloadReader& in, const PieceHeader& piece, MutableBytes room) {
  const size_t n = piece.symbols;
  if (piece.mode == PieceMode::stored) {
    std::memcpy(room.data(), in.take(n), n);
  } else if (piece.mode == PieceMode::constant) {
    std::memset(room.data(), *in.take(1), n);
  } else {
    const Tree& tree = tree_for(in, piece);
    in.ensure_slack_after(n, input_tail_);
    const Bytes body = in.rest().first(std::min(n, in.rest().size()));
    with_slack(n, room, [&](uint8_t* out) {
      const uint8_t* end =
          loops_->decode(tree, body.data(), body.data() + body.size(), n, out, take_lists(lists_), upcoming_);
      if (end == nullptr) fail_corrupt("a Huffman piece is longer than it can be");
      in.take(static_cast<size_t>(end - body.data()));
    });
  }
}

const Tree& PlaneDecoder::tree_for(PayloadReader& in, const PieceHeader& piece) {
  if (piece.mode == PieceMode::new_table) {
    Lengths lengths;
    in.take(read_table(in.rest(), lengths));
    build_tree(*loops_, lengths, trees_[piece.slot]);
    filled_slots_.set(piece.slot);
  }
  if (!filled_slots_[piece.slot]) fail_corrupt("a piece uses a code table that was never given");
  return trees_[piece.slot];
}

SkippedPlane skip_plane(PayloadReader& in) {
  const auto plane = PlaneHeader::unpack(in.header());
  return {plane.form, {in.take(plane.size), plane.size}};
}

}  // namespace hfb::huffman
