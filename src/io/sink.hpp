// Where output goes: memory, a descriptor, the caller's callback or nowhere. Errors are thrown as Failure.
//
// Descriptors and stream callbacks get their bytes in order, so after a failure they hold a prefix of the output.
// Memory and the callback of hufblock_sink_random are "positioned": each piece is given its offset in order, and can
// then be written by any thread.
#pragma once

#include <hufblock/hufblock.h>

#include "base/bytes.hpp"
#include "io/progress.hpp"

namespace hfb::io {

using WriteAt = int (*)(void* user, uint64_t offset, const void* data, size_t size);

// The size of hufblock_sink is part of the ABI, so a positioned sink keeps its callback in the field `write`, and says
// so with a special value of `fd`.
hufblock_sink make_positioned_sink(WriteAt write_at, void* user);

// Bytes that have their place in a positioned sink, and are not there yet.
struct Delivery {
  uint64_t offset = 0;
  Bytes bytes;
};

class Sink {
 public:
  // Null discards the output. `progress`, if given, can cancel a write that waits.
  explicit Sink(const hufblock_sink* raw, Progress* progress = nullptr);
  explicit Sink(MutableBytes memory) : kind_(Kind::memory), memory_(memory) {}

  // ---- In order, by one thread at a time ----

  // Makes `bytes` the next of the output, and returns what is left for deliver(). That is nothing for an ordered
  // sink, and nothing for bytes that were made in their place in room().
  [[nodiscard]] Delivery accept(Bytes bytes);
  void write(Bytes bytes) { deliver(accept(bytes)); }
  // How many bytes were accepted.
  [[nodiscard]] uint64_t written() const { return written_; }
  // The memory after those bytes. It is empty for other sinks.
  [[nodiscard]] MutableBytes room() const { return in_memory() ? memory_.subspan(written_) : MutableBytes(); }

  // ---- By many threads at once ----

  void deliver(const Delivery& delivery) const;
  [[nodiscard]] bool in_memory() const { return kind_ == Kind::memory; }

 private:
  // A `file` is any descriptor that is simply written to: it never waits long, or nobody could cancel the wait.
  enum class Kind : uint8_t { nowhere, memory, positioned, stream, file, socket, pipe, polled };

  [[nodiscard]] Kind kind_of_descriptor() const;
  [[nodiscard]] bool polls() const { return kind_ == Kind::polled || nowait_refused_; }
  void write_to_descriptor(Bytes bytes);
  ssize_t write_some(Bytes bytes);

  // Every thread reads these, so they never change.
  Kind kind_ = Kind::nowhere;
  hufblock_sink raw_{};
  Progress* progress_ = nullptr;
  MutableBytes memory_;

  uint64_t written_ = 0;
  bool nowait_refused_ = false;
};

[[noreturn]] void fail_output_too_small();

}  // namespace hfb::io
