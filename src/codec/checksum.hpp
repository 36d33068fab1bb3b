// A block's checksum, taken a part at a time while each part is in the cache.
#pragma once

#include "base/bytes.hpp"
#include "kernels/checksum_loops.hpp"

namespace hfb::block {

class Checksum {
 public:
  Checksum(const kernels::Kernel& kernel, size_t block_size, uint64_t seed)
      : loops_(kernel.loops<kernels::ChecksumLoops>()), size_(block_size), seed_(seed) {}

  void add(Bytes part) {
    if (part.size() == size_) {  // a small block is quicker without the streaming state
      value_ = loops_.hash(part.data(), size_, seed_);
      return;
    }
    if (done_ == 0) loops_.hash_start(state_, seed_);
    loops_.hash_add(state_, part.data(), part.size());
    done_ += part.size();
    if (done_ == size_) value_ = loops_.hash_finish(state_);
  }

  // Once the whole block has been added.
  [[nodiscard]] uint64_t value() const { return value_; }

 private:
  kernels::HashState state_;
  const kernels::ChecksumLoops& loops_;
  size_t size_;
  uint64_t seed_;
  size_t done_ = 0;
  uint64_t value_ = 0;
};

}  // namespace hfb::block
