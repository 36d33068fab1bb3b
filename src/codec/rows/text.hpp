// The text that a row segment's values lie in while it is decoded: first its streams, then what its columns make.
#pragma once

#include <vector>

#include "codec/rows/format.hpp"

namespace hfb::rows {

using kernels::Piece;

class Text {
 public:
  // Each column of decimals starts at a multiple of this.
  static constexpr size_t kAlignment = 16;

  static constexpr size_t room_for(const Allowance& allowance) {
    return allowance.stream_bytes + allowance.made_bytes + allowance.decimals * DecimalStyle::kLongestValue +
           std::min(allowance.decimals, allowance.columns) * kAlignment + kernels::kBatchSlack;
  }

  void start(const Allowance& allowance) {
    data_ = memory_.take(kernels::kSlack + room_for(allowance)).data() + kernels::kSlack;
    size_ = 0;
    long_pieces_.clear();
  }

  [[nodiscard]] uint8_t* data() const { return data_; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] const Span* long_pieces() const { return long_pieces_.data(); }

  // The caller has checked the allowance.
  MutableBytes extend(size_t size) {
    size_ += size;
    return {data_ + size_ - size, size};
  }

  [[nodiscard]] uint32_t place_of(const uint8_t* byte) const { return static_cast<uint32_t>(byte - data_); }

  [[nodiscard]] Span span_of(Piece piece) const {
    return (piece & 0xFF) == kernels::kLongPiece ? long_pieces_[piece >> 8]
                                                 : Span{piece >> 8, (piece >> 8) + (piece & 0xFF)};
  }

  Piece piece_of(uint32_t begin, uint32_t end) {
    if (end - begin < kernels::kLongPiece) [[likely]] {
      return begin << 8 | (end - begin);
    }
    long_pieces_.push_back({begin, end});
    return static_cast<Piece>(long_pieces_.size() - 1) << 8 | kernels::kLongPiece;
  }

  // The values lie in a row from `begin`. Each of `ends`, plus `offset`, is where one ends, and becomes its piece.
  void cut(uint32_t begin, uint32_t offset, std::span<uint32_t> ends) {
    for (uint32_t& entry : ends) {
      const uint32_t end = entry + offset;
      entry = piece_of(begin, end);
      begin = end;
    }
  }

 private:
  Buffer memory_;
  uint8_t* data_ = nullptr;
  size_t size_ = 0;
  std::vector<Span> long_pieces_;
};

static_assert(Text::room_for(Allowance(kMaxSegment)) < 1 << 24, "a piece has 24 bits for its place");

}  // namespace hfb::rows
