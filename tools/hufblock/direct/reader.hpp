// Reads a regular file past the page cache, at any offset and into any memory, and ahead of those who ask.
#pragma once

#include <atomic>
#include <list>
#include <vector>

#include "direct/disk.hpp"

namespace hfb::cli {

// Whatever a direct read does not give is read through the cache, which tells a refusal from a failure of the disk.
class DirectReader {
 public:
  // `fd` is an ordinary descriptor of a file of `size` bytes, and outlives the reader.
  DirectReader(int fd, uint64_t size, unsigned threads);

  // As read_some. Several threads may call it at once.
  size_t read_at(uint64_t offset, std::span<uint8_t> buffer);

  [[nodiscard]] bool used_the_cache() const { return used_the_cache_; }

 private:
  struct Chunk {
    ChunkBuffer buffer;
    std::optional<DiskRequest> request;
    unsigned readers = 0;
    bool was_read = false;
  };
  using Chunks = std::list<Chunk>;

  Chunk& hold(uint64_t number, bool reads_on);
  Chunks::iterator load(uint64_t number);

  const int fd_;
  const Descriptor direct_;
  const uint64_t size_;
  const size_t depth_;
  const size_t capacity_;
  std::atomic<bool> used_the_cache_ = false;

  std::mutex mutex_;              // guards what follows, but not the bytes of a chunk that has readers
  Chunks chunks_;                 // the last was used last
  std::vector<bool> was_loaded_;  // by number; a chunk is read ahead only once
  size_t unread_ = 0;
};

}  // namespace hfb::cli
