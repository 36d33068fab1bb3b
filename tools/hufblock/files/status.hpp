// Descriptors, and the identity and version of files.
#pragma once

#include <sys/stat.h>
#include <unistd.h>

#include <optional>
#include <set>
#include <string>
#include <utility>

namespace hfb::cli {

using FileStatus = struct stat;

class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor() {
    if (fd_ >= 0) ::close(fd_);
  }

  [[nodiscard]] int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }
  // For files that were written to, where the close can be the first to tell of a failure.
  [[nodiscard]] bool close() { return ::close(std::exchange(fd_, -1)) == 0; }

 private:
  int fd_;
};

// Opens the file of `fd` again, with flags of its own. It needs /proc.
Descriptor reopen(int fd, int flags);

// Each gives nothing, and sets errno, on failure. The last describes a symbolic link itself.
std::optional<FileStatus> status_of(int fd);
std::optional<FileStatus> status_of(const std::string& path);
std::optional<FileStatus> link_status_of(const std::string& path);

// The same for all names of a file, and for all nodes of a block device.
using FileId = std::pair<dev_t, ino_t>;
using FileIds = std::set<FileId>;
FileId id_of(const FileStatus& status);

// Whether two looks saw one file, with no change in between.
bool same_version(const FileStatus& a, const FileStatus& b);

// Waits until any later write to the file is bound to show in same_version. Call it before reading.
void outwait_timestamp(const FileStatus& status);

// Whether writing to `output` would alter or feed `input`. A terminal, a socket or /dev/null can serve as both.
bool overlaps(const FileStatus& input, const FileStatus& output);

}  // namespace hfb::cli
