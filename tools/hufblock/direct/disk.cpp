#include "direct/disk.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <condition_variable>
#include <new>

namespace hfb::cli {
namespace {

// Linux's own asynchronous I/O. Containers often forbid io_uring, and glibc's aio takes a file's requests one by one.
// There is one queue for the process, since closing one takes tens of milliseconds.
struct Queue {
  static constexpr unsigned kRoom = 512;

  Queue() { syscall(SYS_io_setup, kRoom, &context); }

  aio_context_t context = 0;  // stays 0 if the kernel refuses
  std::mutex mutex;
  std::condition_variable collected;
  bool collecting = false;  // one waiting thread takes the results of all
};

Queue& queue() {
  static Queue only;
  return only;
}

}  // namespace

// 16 MiB covers the latency of most disks, and each further thread takes data faster.
size_t queue_depth(unsigned threads) { return std::clamp<size_t>(threads, 8, 64); }

Descriptor open_direct(int fd, int access) { return reopen(fd, access | O_DIRECT); }

void evict(int fd) { posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED); }

bool write_back_and_evict(int fd) {
  constexpr unsigned kAndWait = SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER;
  if (sync_file_range(fd, 0, 0, kAndWait) != 0 && errno != ENOSYS) return false;
  evict(fd);
  return true;
}

ChunkBuffer::ChunkBuffer() : memory_(static_cast<uint8_t*>(std::aligned_alloc(kChunkSize, kChunkSize)), std::free) {
  if (!memory_) throw std::bad_alloc();
  madvise(memory_.get(), kChunkSize, MADV_HUGEPAGE);
}

DiskRequest::DiskRequest(Direction direction, int fd, std::span<uint8_t> memory, uint64_t offset) : memory_(memory) {
  control_.aio_data = reinterpret_cast<uintptr_t>(&result_);
  control_.aio_lio_opcode = direction == Direction::read ? IOCB_CMD_PREAD : IOCB_CMD_PWRITE;
  control_.aio_fildes = fd;
  control_.aio_buf = reinterpret_cast<uintptr_t>(memory.data());
  control_.aio_nbytes = memory.size();
  control_.aio_offset = static_cast<int64_t>(offset);
  iocb* const list = &control_;
  // ThreadSanitizer cannot see the kernel hand this request to the thread that collects it.
  { const std::lock_guard lock(queue().mutex); }
  submitted_ = queue().context != 0 && syscall(SYS_io_submit, queue().context, 1L, &list) == 1;
}

DiskRequest::~DiskRequest() {
  if (submitted_) wait();
}

size_t DiskRequest::wait() {
  if (!submitted_) {
    std::call_once(made_, [&] {
      const auto fd = static_cast<int>(control_.aio_fildes);
      result_ = control_.aio_lio_opcode == IOCB_CMD_PREAD
                    ? pread(fd, memory_.data(), memory_.size(), control_.aio_offset)
                    : pwrite(fd, memory_.data(), memory_.size(), control_.aio_offset);
    });
    return std::max<int64_t>(result_.value_or(0), 0);
  }

  Queue& shared = queue();
  std::unique_lock lock(shared.mutex);
  for (;;) {
    shared.collected.wait(lock, [&] { return result_ || !shared.collecting; });
    if (result_) return std::max<int64_t>(*result_, 0);
    shared.collecting = true;
    lock.unlock();
    std::array<io_event, 32> events{};
    const long count = syscall(SYS_io_getevents, shared.context, 1L, events.size(), events.data(), nullptr);
    // The kernel may still be using the memory, so there is no way to go on. The signal's handler tidies up.
    if (count < 0 && errno != EINTR) std::abort();
    lock.lock();
    for (const io_event& event : std::span(events).first(std::max(count, 0L))) {
      *reinterpret_cast<std::optional<int64_t>*>(event.data) = event.res;  // NOLINT(performance-no-int-to-ptr)
    }
    shared.collecting = false;
    shared.collected.notify_all();
  }
}

}  // namespace hfb::cli
