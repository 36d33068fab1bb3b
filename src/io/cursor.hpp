// A position in a source that only moves forwards, with lookahead. It copies nothing from a source in memory.
#pragma once

#include "io/source.hpp"

namespace hfb::io {

class Cursor {
 public:
  // While the source keeps up, reads grow to `max_read` bytes.
  explicit Cursor(Source& source, size_t max_read = 64 << 10);

  [[nodiscard]] Source& source() const { return source_; }
  [[nodiscard]] uint64_t position() const { return position_; }
  // The bytes from position() on that have already been read. Like the result of peek(), they are valid until the next
  // read.
  [[nodiscard]] Bytes held() const { return held_; }
  // Whether `size` more bytes, or the end, can be had without waiting for a stream.
  [[nodiscard]] bool ready(size_t size) const { return held_.size() >= size || source_.seekable(); }

  // Reads until held() has `size` bytes or the source ends, and returns held().
  Bytes peek(size_t size) {
    if (held_.size() < size && !source_.in_memory()) refill(size);
    return held_;
  }

  // In a stream, `size` must lie within held(). In a seekable source it may go further, even beyond the end.
  void skip(uint64_t size);

  // Gives at least one byte, or 0 at the end.
  size_t read_some(MutableBytes into);
  // Gives fewer bytes than asked only at the end.
  size_t read(MutableBytes into);

 private:
  void refill(size_t size);
  size_t read_source(uint64_t position, MutableBytes into);

  Source& source_;
  const size_t max_read_;
  size_t read_size_;
  Buffer buffer_;
  MutableBytes storage_;
  Bytes held_;
  uint64_t position_ = 0;
};

}  // namespace hfb::io
