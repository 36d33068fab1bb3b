// Transfers between memory and a disk that bypass the page cache, and go on while the thread does other work.
#pragma once

#include <linux/aio_abi.h>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "files/status.hpp"

namespace hfb::cli {

// What goes to or from the disk at once. It is one huge page, which the kernel pins and hands to the disk in one piece.
inline constexpr size_t kChunkSize = 2 << 20;
// Offsets and lengths are multiples of this, which is the largest usual sector.
inline constexpr size_t kSectorSize = 4096;

inline constexpr const char* kDirectRefused = "its file system refuses --direct, so it went through the page cache";

// How many chunks are kept in flight for that many threads.
size_t queue_depth(unsigned threads);

// Opens the regular file of `fd` again, for O_RDONLY or O_WRONLY past the page cache. `fd` itself goes on using the
// cache. Gives no descriptor if the file system refuses.
Descriptor open_direct(int fd, int access);

// Drops the file's clean pages from the page cache.
void evict(int fd);
// Waits for the file's dirty pages to be written, and then drops all. Sets errno on failure.
[[nodiscard]] bool write_back_and_evict(int fd);

class ChunkBuffer {
 public:
  ChunkBuffer();
  [[nodiscard]] std::span<uint8_t> bytes() const { return {memory_.get(), kChunkSize}; }

 private:
  std::unique_ptr<uint8_t, void (*)(void*)> memory_;
};

// It starts when it is made. Where the kernel has no room or no support for that, it is made by the first `wait`.
class DiskRequest {
 public:
  enum class Direction : uint8_t { read, write };

  DiskRequest(Direction direction, int fd, std::span<uint8_t> memory, uint64_t offset);
  DiskRequest(const DiskRequest&) = delete;
  DiskRequest& operator=(const DiskRequest&) = delete;
  // Waits until the kernel is done with the memory.
  ~DiskRequest();

  // Gives the number of bytes that were moved, which is 0 after a failure. Several threads may call it.
  size_t wait();

  [[nodiscard]] uint64_t offset() const { return control_.aio_offset; }
  [[nodiscard]] std::span<uint8_t> memory() const { return memory_; }

 private:
  std::span<uint8_t> memory_;
  iocb control_{};
  bool submitted_ = false;
  std::once_flag made_;
  std::optional<int64_t> result_;  // once submitted, guarded by the queue's mutex
};

}  // namespace hfb::cli
