// Reads the content of the .hfb files of a base. The blocks of the new content seldom line up with theirs, and are read
// a part at a time, so the blocks that were decoded last are kept for all threads.
#pragma once

#include <list>
#include <mutex>

#include "frame/place.hpp"
#include "io/source.hpp"

namespace hfb::reference {

class BlockCache {
 public:
  // Fills `into` from `offset` of a block's original bytes, decoding it on this thread if need be. `place` must keep
  // its address as long as the cache lasts. Throws Failure.
  void read(const io::Source& source, const frame::Place& place, size_t offset, MutableBytes into);

 private:
  struct Slot {
    // These two belong to the cache's mutex.
    const frame::Place* place = nullptr;
    size_t users = 0;
    // Of those who want this block, the first decodes it and the others wait.
    std::mutex mutex;
    const frame::Place* decoded = nullptr;
    Buffer content;
  };

  struct Workspace {
    block::Decoder decoder;
    Buffer record;
  };

  Slot& claim(const frame::Place& place);
  void decode(const io::Source& source, const frame::Place& place, Slot& slot);

  std::mutex mutex_;
  std::list<Slot> slots_;  // the one that was used last comes first
  std::list<Workspace> idle_;
  size_t workspaces_ = 0;  // as many as threads have decoded at once
};

}  // namespace hfb::reference
