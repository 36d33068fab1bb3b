// Scratch memory for many arrays whose sizes depend on the data. It is kept for reuse, so a warm arena allocates
// nothing.
#pragma once

#include <algorithm>
#include <vector>

#include "base/bytes.hpp"

namespace hfb {

class Arena {
 public:
  // This many bytes may be read before each array, and read or written after it.
  static constexpr size_t kMargin = 128;

  struct Mark {
    size_t chunk = 0;
    size_t used = 0;
  };

  // Gives back, when it ends, all that was taken during its life.
  class Scope {
   public:
    explicit Scope(Arena& arena) : arena_(arena), mark_(arena.mark_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { arena_.rewind(mark_); }

   private:
    Arena& arena_;
    Mark mark_;
  };

  // The contents are unspecified.
  template <class T>
  std::span<T> take(size_t count) {
    const size_t size = (count * sizeof(T) + 2 * kMargin - 1) / kMargin * kMargin;
    if (mark_.used != 0 && mark_.used + size > chunks_[mark_.chunk].size) mark_ = {mark_.chunk + 1, 0};
    if (mark_.chunk == chunks_.size()) chunks_.emplace_back();
    Chunk& chunk = chunks_[mark_.chunk];
    if (size > chunk.size) {
      chunk.size = 0;
      chunk.size = chunk.memory.take(kMargin + std::max(size, kLeastChunk)).size() - kMargin;
    }
    uint8_t* start = chunk.memory.data() + kMargin + mark_.used;
    mark_.used += size;
    return {reinterpret_cast<T*>(start), count};
  }

  template <class T>
  std::span<T> take_filled(size_t count, T value) {
    const std::span<T> array = take<T>(count);
    std::fill(array.begin(), array.end(), value);
    return array;
  }

  void clear() { rewind({}); }

 private:
  // A build with assertions gives each array an allocation of its own, so that AddressSanitizer sees its ends.
#ifdef NDEBUG
  static constexpr size_t kLeastChunk = 2 << 20;
#else
  static constexpr size_t kLeastChunk = 0;
#endif

  struct Chunk {
    Buffer memory;
    size_t size = 0;
  };

  void rewind(Mark mark) {
    mark_ = mark;
    if (kLeastChunk == 0) chunks_.resize(mark.chunk + (mark.used != 0 ? 1 : 0));
  }

  std::vector<Chunk> chunks_;
  Mark mark_;
};

}  // namespace hfb
