#include "files/status.hpp"

#include <fcntl.h>

#include <chrono>
#include <ctime>
#include <thread>

namespace hfb::cli {
namespace {

bool same_time(const timespec& a, const timespec& b) { return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec; }

}  // namespace

Descriptor reopen(int fd, int flags) {
  return Descriptor(open(("/proc/self/fd/" + std::to_string(fd)).c_str(), flags));
}

std::optional<FileStatus> status_of(int fd) {
  FileStatus status{};
  return fstat(fd, &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<FileStatus> status_of(const std::string& path) {
  FileStatus status{};
  return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<FileStatus> link_status_of(const std::string& path) {
  FileStatus status{};
  return lstat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

FileId id_of(const FileStatus& status) {
  return S_ISBLK(status.st_mode) ? FileId(status.st_rdev, 0) : FileId(status.st_dev, status.st_ino);
}

// A writer can set the modification time back, but not the change time.
bool same_version(const FileStatus& a, const FileStatus& b) {
  return id_of(a) == id_of(b) && a.st_size == b.st_size && same_time(a.st_mtim, b.st_mtim) &&
         same_time(a.st_ctim, b.st_ctim);
}

// Files are stamped from a clock that ticks every few milliseconds, and some file systems keep whole seconds only.
// A second write within the tick of the first would leave the times as they are.
void outwait_timestamp(const FileStatus& status) {
  using std::chrono::nanoseconds;
  using std::chrono::seconds;
  timespec now{};
  timespec tick{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  clock_getres(CLOCK_REALTIME_COARSE, &tick);
  const timespec& stamp = status.st_ctim;
  if (stamp.tv_sec < now.tv_sec - 2 || stamp.tv_sec > now.tv_sec + 2) return;
  const nanoseconds age = seconds(now.tv_sec - stamp.tv_sec) + nanoseconds(now.tv_nsec - stamp.tv_nsec);
  const nanoseconds grain = nanoseconds(tick.tv_nsec) + seconds(stamp.tv_nsec == 0 ? 1 : 0);
  if (age < grain) std::this_thread::sleep_for(2 * grain);
}

bool overlaps(const FileStatus& input, const FileStatus& output) {
  return id_of(input) == id_of(output) && (S_ISREG(input.st_mode) || S_ISBLK(input.st_mode) || S_ISFIFO(input.st_mode));
}

}  // namespace hfb::cli
