// Where input comes from: memory, a descriptor or the caller's callbacks. Errors are thrown as Failure.
#pragma once

#include <hufblock/hufblock.h>

#include <atomic>

#include "base/bytes.hpp"
#include "io/progress.hpp"

namespace hfb::io {

class Source {
 public:
  // `progress`, if given, can cancel the reads in order while they wait.
  explicit Source(const hufblock_source& raw, Progress* progress = nullptr);
  explicit Source(Bytes memory);

  // ---- In order, by one thread at a time ----

  // Gives at least one byte, or 0 at the end.
  size_t read_some(MutableBytes into);
  // Gives fewer bytes than asked only at the end.
  size_t read(MutableBytes into);
  // Sets where read() and read_some() go on in a seekable source.
  void seek(uint64_t offset) { position_ = offset; }
  // Leaves a seekable descriptor at `offset`, as reading up to there would have.
  void leave_at(uint64_t offset) const;

  // From any thread: makes a read that waits on an idle descriptor, and any later one, throw.
  void abandon() { abandoned_ = true; }

  // ---- At any offset, by many threads at once. Offset 0 is where a descriptor stood at first. ----

  [[nodiscard]] bool seekable() const { return seekable_; }
  [[nodiscard]] bool in_memory() const { return in_memory_; }
  // The size that the source reported when it was opened. A file may turn out to be longer or shorter.
  [[nodiscard]] uint64_t size() const { return raw_.size; }
  // Both give fewer bytes than asked only at the end. `view` uses `scratch` unless the source is in memory.
  size_t read_at(uint64_t offset, MutableBytes into) const;
  Bytes view(uint64_t offset, size_t size, Buffer& scratch) const;

 private:
  void inspect_descriptor();
  size_t read_some_at(uint64_t offset, MutableBytes into) const;
  size_t read_stream(MutableBytes into) const;
  [[nodiscard]] Bytes memory_at(uint64_t offset, size_t size) const;

  hufblock_source raw_;
  Progress* progress_;
  bool in_memory_ = false;
  bool seekable_ = false;
  bool ended_ = false;     // a terminal gives more after its end, so a stream is not asked twice
  uint64_t start_ = 0;     // where a descriptor stood at first
  uint64_t position_ = 0;  // of the reads in order
  std::atomic<bool> abandoned_ = false;
};

// Calls `read_some(filled, rest)` until `into` is full or the result is 0, and returns how much was filled.
template <class ReadSome>
size_t fill(MutableBytes into, const ReadSome& read_some) {
  size_t filled = 0;
  while (filled < into.size()) {
    const size_t got = read_some(filled, into.subspan(filled));
    if (got == 0) break;
    filled += got;
  }
  return filled;
}

}  // namespace hfb::io
