// Writes a new file past the page cache. Bytes come at any offset, are gathered into chunks, and go out in the
// background.
#pragma once

#include <deque>
#include <map>

#include "direct/disk.hpp"

namespace hfb::cli {

// Whatever a direct write does not take is written through the cache, which tells a refusal from a failure of the disk.
// Each function sets errno and returns false on failure, which may be that of an earlier write.
class DirectWriter {
 public:
  // `fd` is an ordinary descriptor of an empty file that nobody else can see yet, and `direct` is from open_direct.
  DirectWriter(int fd, Descriptor direct, unsigned threads, bool makes_holes);

  // Each byte from the start of the file to its end must come once. Several threads may call it at once.
  [[nodiscard]] bool write_at(uint64_t offset, std::span<const uint8_t> bytes);
  // Writes the rest, and waits for all writes.
  [[nodiscard]] bool finish(uint64_t size);

  // Apart from the last bytes, which do not fill a sector.
  [[nodiscard]] bool used_the_cache() const { return used_the_cache_; }

 private:
  struct Chunk {
    ChunkBuffer buffer;
    std::deque<DiskRequest> requests;  // one for each extent between holes
    size_t filled = 0;
  };

  Chunk* chunk_at(uint64_t offset);
  void send(Chunk& chunk, uint64_t offset, size_t size) const;
  bool settle(Chunk& chunk);

  const int fd_;
  Descriptor direct_;
  const size_t depth_;
  const bool makes_holes_;

  std::mutex mutex_;                                    // guards what follows, but not the bytes of a chunk
  std::map<uint64_t, std::unique_ptr<Chunk>> filling_;  // by offset
  std::deque<std::unique_ptr<Chunk>> sent_;
  uint64_t file_size_ = 0;
  bool used_the_cache_ = false;
};

}  // namespace hfb::cli
