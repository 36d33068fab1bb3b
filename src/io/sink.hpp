// Where output goes: memory, a descriptor, the caller's callback or nowhere. One thread at a time.
//
// Descriptors are written in order, never with pwrite from several threads. Linux holds a file's lock for the whole
// of a buffered write, so that would gain nothing, and a failure or a signal could leave data beyond a hole.
#pragma once

#include <hufblock/hufblock.h>

#include "base/bytes.hpp"

namespace hfb::io {

class Sink {
 public:
  // Null discards the output.
  explicit Sink(const hufblock_sink* raw);
  explicit Sink(MutableBytes memory) : in_memory_(true), room_(memory) {}

  // Takes all the bytes or throws Failure.
  void write(Bytes bytes);
  [[nodiscard]] uint64_t written() const { return written_; }

  [[nodiscard]] bool in_memory() const { return in_memory_; }
  // The memory that is not written yet; empty for other sinks.
  [[nodiscard]] MutableBytes room() const { return room_; }
  // Counts the next `size` bytes of room() as written, and returns them.
  MutableBytes advance(size_t size);

 private:
  hufblock_sink raw_{-1, nullptr, nullptr};
  bool in_memory_ = false;
  MutableBytes room_;
  uint64_t written_ = 0;
};

[[noreturn]] void fail_output_too_small();

}  // namespace hfb::io
