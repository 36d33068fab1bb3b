// Bounds-checked writing of a coded block.
#pragma once

#include <cstring>

#include "codec/planes/headers.hpp"

namespace hfb::huffman {

// Once something does not fit, the writer is full for good and ignores the rest: the block will be stored instead.
class PayloadWriter {
 public:
  explicit PayloadWriter(MutableBytes room) : room_(room) {}

  [[nodiscard]] bool full() const { return full_; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] MutableBytes rest() const { return full_ ? MutableBytes{} : room_.subspan(size_); }

  // Keeps bytes that were written to rest().
  void commit(size_t size) { size_ += size; }

  // The bytes may already be where they belong.
  void put(Bytes bytes) {
    full_ = full_ || bytes.size() > room_.size() - size_;
    if (full_) return;
    if (bytes.data() != room_.data() + size_) std::memcpy(room_.data() + size_, bytes.data(), bytes.size());
    size_ += bytes.size();
  }

  void put(Header header) {
    uint8_t bytes[kHeaderSize];
    header.write(bytes);
    put(bytes);
  }

  void put_stored_piece(Bytes symbols) {
    put(PieceHeader{PieceMode::stored, 0, symbols.size()}.pack());
    put(symbols);
  }

  // A plane's header holds its size, so it is filled in afterwards.
  template <class Contents>
  void put_plane(PlaneForm form, Contents write_contents) {
    const size_t start = size_;
    put(Header{});
    write_contents();
    if (!full_) PlaneHeader{form, size_ - start - kHeaderSize}.pack().write(&room_[start]);
  }

  // Its symbols start this far into it.
  static constexpr size_t kStoredPlaneHeaders = 2 * kHeaderSize;
  void put_stored_plane(Bytes symbols) {
    put_plane(PlaneForm::pieces, [&] { put_stored_piece(symbols); });
  }

 private:
  MutableBytes room_;
  size_t size_ = 0;
  bool full_ = false;
};

}  // namespace hfb::huffman
