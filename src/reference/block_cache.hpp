// Reads the content of the .hfb files of a base. The blocks of the new content seldom line up with theirs, and are read
// a part at a time, so the blocks that were decoded last are kept for all threads. A block that is decoded again
// and again for small parts of it goes to a temporary file, so that reading in any order takes linear time.
#pragma once

#include <list>
#include <mutex>
#include <unordered_map>

#include "frame/place.hpp"
#include "io/source.hpp"
#include "reference/spill_file.hpp"

namespace hfb::reference {

class BlockCache {
 public:
  // Fills `into` from `offset` of a block's original bytes, decoding it on this thread if need be. `place` must keep
  // its address as long as the cache lasts. Throws Failure.
  void read(const kernels::Kernel& kernel, const io::Source& source, const frame::Place& place, size_t offset,
            MutableBytes into);

 private:
  struct Slot {
    // These belong to the cache's mutex.
    const frame::Place* place = nullptr;
    size_t users = 0;
    uint64_t served = 0;  // bytes, since it got this block
    // Of those who want this block, the first decodes it and the others wait.
    std::mutex mutex;
    const frame::Place* decoded = nullptr;
    Buffer content;
  };

  struct Workspace {
    block::Decoder decoder;
    Buffer record;
  };

  // How often a block has been dropped from the cache after little use, and where it is in the temporary file.
  struct Waste {
    unsigned times = 0;
    std::optional<uint64_t> spilled_at;
  };

  bool read_spilled(const frame::Place& place, size_t offset, MutableBytes into);
  void spill_if_wasteful(const frame::Place& place, Bytes content);
  Slot& claim(const frame::Place& place, size_t wanted);
  void decode(const kernels::Kernel& kernel, const io::Source& source, const frame::Place& place, Slot& slot);

  std::mutex mutex_;
  std::list<Slot> slots_;  // the one that was used last comes first
  std::list<Workspace> idle_;
  size_t workspaces_ = 0;  // as many as threads have decoded at once
  std::unordered_map<const frame::Place*, Waste> waste_;
  SpillFile spill_;
};

}  // namespace hfb::reference
