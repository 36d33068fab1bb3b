#include "reference/spill_file.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/resource.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "parallel/limits.hpp"

namespace hfb::reference {
namespace {

// The output may need the same disk or memory, so the file takes at most one part in this many of what is free.
constexpr uint64_t kShareOfRoom = 4;

uint64_t room_for(int descriptor) {
  struct statfs system {};
  if (descriptor < 0 || fstatfs(descriptor, &system) != 0) return 0;
  uint64_t room = uint64_t{system.f_bavail} * system.f_bsize;
  if (system.f_type == TMPFS_MAGIC) room = std::min(room, parallel::memory_room().resident);
  // Writing past this limit would end the process with a signal.
  rlimit file_size{};
  return getrlimit(RLIMIT_FSIZE, &file_size) == 0 ? std::min<uint64_t>(room / kShareOfRoom, file_size.rlim_cur) : 0;
}

}  // namespace

// The environment is read here because other threads may be changing it by the time that the file is needed.
SpillFile::SpillFile() {
  const char* folder = secure_getenv("TMPDIR");
  folder_ = folder != nullptr && *folder != 0 ? folder : "/var/tmp";
}

SpillFile::~SpillFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::optional<uint64_t> SpillFile::reserve(size_t size) {
  const std::lock_guard lock(mutex_);
  if (writer_ == 0) {
    writer_ = getpid();
    descriptor_ = open(folder_.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor_ < 0) {
      // Some filesystems cannot make a file without a name.
      std::string name = folder_ + "/hufblock-XXXXXX";
      descriptor_ = mkostemp(name.data(), O_CLOEXEC);
      if (descriptor_ >= 0) unlink(name.c_str());
    }
    limit_ = room_for(descriptor_);
  }
  if (writer_ != getpid() || size > limit_ - size_) return std::nullopt;
  size_ += size;
  return size_ - size;
}

std::optional<uint64_t> SpillFile::append(Bytes bytes) {
  const std::optional<uint64_t> start = reserve(bytes.size());
  if (!start) return std::nullopt;
  const ssize_t written =
      TEMP_FAILURE_RETRY(pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(*start)));
  return written == std::ssize(bytes) ? start : std::nullopt;
}

bool SpillFile::read(uint64_t offset, MutableBytes into) const {
  const ssize_t got = TEMP_FAILURE_RETRY(pread(descriptor_, into.data(), into.size(), static_cast<off_t>(offset)));
  return got == std::ssize(into);
}

}  // namespace hfb::reference
