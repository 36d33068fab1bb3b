#include <algorithm>
#include <bitset>

#include "block/block.hpp"
#include "block/checksum.hpp"
#include "block/payload_reader.hpp"
#include "code/table.hpp"

namespace hfb::block {

using kernels::kSlack;

struct Decoder::Workspace {
  std::array<code::Tree, kSlots> trees;
  Buffer plane_room;
  Buffer lists;
  Buffer input_tail;
  Buffer output_tail;
  std::array<Buffer, kMaxNesting> sparse_parts;

  class Pass;
};

// The decoding of one coded block.
class Decoder::Workspace::Pass {
 public:
  Pass(Workspace& memory, const kernels::Kernel& kernel, Bytes payload)
      : memory_(memory), kernel_(kernel), in_(payload) {}

  uint64_t decode_block(uint64_t seed, MutableBytes dst) {
    Checksum checksum(kernel_, dst.size(), seed);
    for (MutableBytes rest = dst; !rest.empty();) {
      const auto segment = SegmentHeader::unpack(in_.header(), rest.size());
      decode_segment(segment, rest);
      checksum.add(rest.first(segment.size()));
      rest = rest.subspan(segment.size());
    }
    in_.expect_end();
    return checksum.value();
  }

 private:
  // Here and below, the result goes to the start of `room`, and the rest of it may be overwritten.
  void decode_segment(const SegmentHeader& segment, MutableBytes room) {
    const size_t n = segment.elements;
    // Unfiltered pieces go straight to their place, so there it is the next piece's place that is upcoming.
    const size_t busy = segment.filter.is_identity() ? std::min(n, kernels::kMaxPiece / 2) : 0;
    upcoming_ = {room.data() + busy, std::min(room.size() - busy, segment.size()), segment.filter.fetch_pace()};
    for (size_t i = 0; i < upcoming_.size; i += kPageSize) room[busy + i] = 0;
    if (segment.filter.is_identity()) {
      decode_plane_into(n, room, 0);
      return;
    }
    const size_t stride = plane_stride(n);
    const MutableBytes scratch = memory_.plane_room.take(stride * segment.filter.width());
    std::array<const uint8_t*, kernels::kMaxWidth> planes{};
    for (size_t k = 0; k < segment.filter.width(); ++k)
      planes[k] = decode_plane(n, scratch.subspan(k * stride, stride), 0);
    kernel_.from_planes[static_cast<size_t>(segment.filter.transform)][segment.filter.log_width](planes.data(), n,
                                                                                                 room.data());
  }

  // Returns where the n symbols are: in `room`, or still in the payload, with slack, if they were stored in one piece.
  const uint8_t* decode_plane(size_t n, MutableBytes room, unsigned nesting) {
    const auto plane = PlaneHeader::unpack(in_.header());
    const size_t left = in_.rest().size();
    const uint8_t* symbols = room.data();
    if (plane.form == PlaneForm::sparse) {
      decode_sparse(n, room, nesting);
    } else {
      for (size_t done = 0; done < n;) {
        const auto piece = PieceHeader::unpack(in_.header(), n - done);
        if (piece.mode == PieceMode::stored && piece.symbols == n && in_.has_slack_after(n)) {
          symbols = in_.take(n);
        } else {
          decode_piece(piece, room.subspan(done));
        }
        done += piece.symbols;
      }
    }
    if (left - in_.rest().size() != plane.size) fail_corrupt("a plane does not have the size that its header gives");
    return symbols;
  }

  void decode_plane_into(size_t n, MutableBytes room, unsigned nesting) {
    const uint8_t* symbols = decode_plane(n, room, nesting);
    if (symbols != room.data()) std::memcpy(room.data(), symbols, n);
  }

  void decode_sparse(size_t n, MutableBytes room, unsigned nesting) {
    if (nesting == kMaxNesting) fail_corrupt("sparse planes are nested too deeply");
    const uint8_t common = *in_.take(1);
    const size_t bitmap_size = (n + 7) / 8;
    const MutableBytes parts = memory_.sparse_parts[nesting].take(plane_stride(bitmap_size) + plane_stride(n));
    // The bitmap bounds the reading of the values, so it is not left in the payload, where a caller could change it.
    const uint8_t* bitmap = parts.data();
    decode_plane_into(bitmap_size, parts.first(plane_stride(bitmap_size)), nesting + 1);
    const uint8_t* others =
        decode_plane(kernel_.count_ones(bitmap, n), parts.subspan(plane_stride(bitmap_size)), kMaxNesting);
    with_slack(n, room, [&](uint8_t* out) { kernel_.merge_sparse(bitmap, n, common, others, out, upcoming_); });
  }

  void decode_piece(const PieceHeader& piece, MutableBytes room) {
    const size_t n = piece.symbols;
    if (piece.mode == PieceMode::stored) {
      std::memcpy(room.data(), in_.take(n), n);
    } else if (piece.mode == PieceMode::constant) {
      std::memset(room.data(), *in_.take(1), n);
    } else {
      const code::Tree& tree = tree_for(piece);
      in_.ensure_slack_after(n, memory_.input_tail);
      const Bytes body = in_.rest().first(std::min(n, in_.rest().size()));
      with_slack(n, room, [&](uint8_t* out) {
        const uint8_t* end =
            kernel_.decode(tree, body.data(), body.data() + body.size(), n, out, take_lists(memory_.lists), upcoming_);
        if (end == nullptr) fail_corrupt("a Huffman piece is longer than it can be");
        in_.take(static_cast<size_t>(end - body.data()));
      });
    }
  }

  const code::Tree& tree_for(const PieceHeader& piece) {
    if (piece.mode == PieceMode::new_table) {
      code::Lengths lengths;
      in_.take(code::read_table(in_.rest(), lengths));
      code::build_tree(lengths, memory_.trees[piece.slot]);
      filled_slots_.set(piece.slot);
    }
    if (!filled_slots_[piece.slot]) fail_corrupt("a piece uses a code table that was never given");
    return memory_.trees[piece.slot];
  }

  // Runs a kernel that writes n bytes and overshoots. At the very end of the caller's buffer, it writes to a copy.
  template <class Fill>
  void with_slack(size_t n, MutableBytes room, Fill fill) {
    uint8_t* out = n + kSlack <= room.size() ? room.data() : memory_.output_tail.take(n + kSlack).data();
    fill(out);
    if (out != room.data()) std::memcpy(room.data(), out, n);
  }

  Workspace& memory_;
  const kernels::Kernel& kernel_;
  PayloadReader in_;
  std::bitset<kSlots> filled_slots_;
  kernels::Upcoming upcoming_;
};

Decoder::Decoder() = default;
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

uint64_t Decoder::decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, MutableBytes dst) {
  if (dst.empty()) fail_corrupt("a block is empty");
  if (kind == Kind::stored) {
    if (payload.size() != dst.size()) fail_corrupt("a stored block has two different sizes");
    Checksum checksum(kernel, dst.size(), seed);
    for (size_t done = 0; done < dst.size(); done += kMaxSegment) {
      const MutableBytes part = dst.subspan(done, std::min(kMaxSegment, dst.size() - done));
      std::memcpy(part.data(), &payload[done], part.size());
      checksum.add(part);
    }
    return checksum.value();
  }
  if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
  return Workspace::Pass(*workspace_, kernel, payload).decode_block(seed, dst);
}

}  // namespace hfb::block
