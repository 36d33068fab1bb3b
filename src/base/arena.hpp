// Scratch memory for many arrays whose sizes depend on the data. It is kept for reuse, so a warm arena allocates
// nothing.
#pragma once

#include <algorithm>
#include <vector>

#include "base/bytes.hpp"

#if defined(__SANITIZE_ADDRESS__)
#define HFB_HAS_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HFB_HAS_ASAN
#endif
#endif
#ifdef HFB_HAS_ASAN
#include <sanitizer/asan_interface.h>
#endif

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
    const size_t size = (count * sizeof(T) + 2 * kMargin - 1) / kMargin * kMargin + kFence;
    if (mark_.used != 0 && mark_.used + size > chunks_[mark_.chunk].size) mark_ = {mark_.chunk + 1, 0};
    if (mark_.chunk == chunks_.size()) chunks_.emplace_back();
    Chunk& chunk = chunks_[mark_.chunk];
    if (size > chunk.size) {
      chunk.size = 0;
      chunk.size = chunk.memory.take(kMargin + std::max(size, kLeastChunk)).size() - kMargin;
      set_usable(chunk.memory.data(), kMargin + chunk.size, false);
    }
    uint8_t* start = chunk.memory.data() + kMargin + mark_.used;
    mark_.used += size;
    set_usable(start - kMargin, count * sizeof(T) + 2 * kMargin, true);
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
  static constexpr size_t kLeastChunk = 2 << 20;

  // AddressSanitizer is told where each array and its margins end, and there is a fence between neighbours.
#ifdef HFB_HAS_ASAN
  static constexpr size_t kFence = 2 * kMargin;
  static void set_usable(uint8_t* start, size_t size, bool usable) {
    usable ? __asan_unpoison_memory_region(start, size) : __asan_poison_memory_region(start, size);
  }
#else
  static constexpr size_t kFence = 0;
  static void set_usable(uint8_t* /*start*/, size_t /*size*/, bool /*usable*/) {}
#endif

  struct Chunk {
    Buffer memory;
    size_t size = 0;
  };

  void rewind(Mark mark) {
    for (size_t k = mark.chunk; k <= mark_.chunk && k < chunks_.size(); ++k) {
      const size_t from = k == mark.chunk ? mark.used : 0;
      set_usable(chunks_[k].memory.data() + from, (k == mark_.chunk ? mark_.used : chunks_[k].size) - from, false);
    }
    mark_ = mark;
  }

  std::vector<Chunk> chunks_;
  Mark mark_;
};

}  // namespace hfb
