#include "reference/disk_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "base/failure.hpp"

namespace hfb::reference {
namespace {

// Enough for the shards that all threads read at once, and few beside the usual limit of 1024.
constexpr size_t kMostDescriptors = 64;

FileStamp make_stamp(const struct stat& status) {
  return {static_cast<int64_t>(status.st_dev),
          static_cast<int64_t>(status.st_ino),
          status.st_size,
          status.st_mtim.tv_sec,
          status.st_mtim.tv_nsec,
          status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

struct OwnedDescriptor {
  int number = -1;

  OwnedDescriptor() = default;
  OwnedDescriptor(const OwnedDescriptor&) = delete;
  OwnedDescriptor& operator=(const OwnedDescriptor&) = delete;
  ~OwnedDescriptor() {
    if (number >= 0) close(number);
  }
};

[[noreturn]] void fail_with_errno() {
  const int error = errno;
  throw Failure(HUFBLOCK_ERROR_IO, std::generic_category().message(error), error);
}

}  // namespace

std::optional<FileStamp> stamp_of(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? std::optional(make_stamp(status)) : std::nullopt;
}

std::optional<FileStamp> stamp_of(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(make_stamp(status)) : std::nullopt;
}

std::shared_ptr<const int> DescriptorPool::open(const std::string& path) {
  const std::lock_guard lock(mutex_);
  for (const auto& [known, descriptor] : open_) {
    if (known == path) return descriptor;
  }
  const auto owner = std::make_shared<OwnedDescriptor>();
  // Without O_NONBLOCK a FIFO would wait for a writer, only to be refused.
  owner->number = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
  if (owner->number < 0) return nullptr;
  if (open_.size() == kMostDescriptors) open_.pop_back();
  return open_.emplace_front(path, std::shared_ptr<const int>(owner, &owner->number)).second;
}

hufblock_source DiskFile::open() {
  const auto descriptor = pool_.open(path_);
  struct stat status {};
  if (!descriptor || fstat(*descriptor, &status) != 0) fail_with_errno();
  if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode)) {
    throw Failure(HUFBLOCK_ERROR_BASE, "it is not a file that can be read by ranges");
  }
  const off_t size = S_ISBLK(status.st_mode) ? lseek(*descriptor, 0, SEEK_END) : status.st_size;
  if (size < 0) fail_with_errno();
  stamp_ = make_stamp(status);
  return hufblock_source_random(read_at, size, this);
}

int DiskFile::read_at(void* self, uint64_t offset, void* buffer, size_t capacity, size_t* got) {
  const auto& file = *static_cast<DiskFile*>(self);
  const auto descriptor = file.pool_.open(file.path_);
  while (descriptor) {
    const ssize_t size = pread(*descriptor, buffer, capacity, static_cast<off_t>(offset));
    *got = size < 0 ? 0 : size;
    if (size >= 0) return 0;
    if (errno != EINTR) break;
  }
  return errno;
}

}  // namespace hfb::reference
