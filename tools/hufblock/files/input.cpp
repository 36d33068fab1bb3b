#include "files/input.hpp"

#include <fcntl.h>

#include <chrono>
#include <ctime>
#include <thread>

#include "terminal/console.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

bool same_time(const timespec& a, const timespec& b) { return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec; }

// A writer can set the modification time back, but not the change time.
bool same_version(const FileStatus& a, const FileStatus& b) {
  return id_of(a) == id_of(b) && a.st_size == b.st_size && same_time(a.st_mtim, b.st_mtim) &&
         same_time(a.st_ctim, b.st_ctim);
}

Descriptor open_file(const Item& item, const Settings& settings) {
  // A FIFO that the user named is waited for. One that took the place of a walked file must not hold up the run.
  const int flags = O_RDONLY | O_NOCTTY | (follows_links(settings) ? 0 : O_NOFOLLOW) | (item.walked ? O_NONBLOCK : 0);
  Descriptor file(open(item.path.c_str(), flags));
  if (file) return file;
  if (errno == ELOOP && !follows_links(settings)) {
    throw FileError(item.path, "is a symbolic link; use -f to follow it, or -c");
  }
  throw FileError(item.path, std::strerror(errno));
}

}  // namespace

Input::Input(const Item& item, const Settings& settings) : item_(item) {
  if (!item.is_stdin()) file_ = open_file(item, settings);
  if (item.is_stdin() && was_closed(STDIN_FILENO)) throw FileError(name(), "is closed");
  if (fstat(fd(), &status_) != 0) throw FileError(name(), std::strerror(errno));
  if (S_ISDIR(status_.st_mode)) throw FileError(name(), item.is_stdin() ? "is a directory" : "is a directory; use -r");
  if (item.walked && !is_regular()) throw FileError(name(), "is no longer a regular file");
  if (settings.reads_archives() && !settings.force && S_ISCHR(status_.st_mode) && isatty(fd()) != 0) {
    throw FileError(name(), "is a terminal; compressed data is read from one only with -f");
  }
  if (item.is_stdin() && is_regular()) start_ = lseek(fd(), 0, SEEK_CUR);
}

std::optional<uint64_t> Input::expected_size() const {
  if (!is_regular() || start_ < 0 || status_.st_size <= start_) return std::nullopt;
  return status_.st_size - start_;
}

bool Input::rewind() const { return is_regular() && start_ >= 0 && lseek(fd(), start_, SEEK_SET) == start_; }

// Files are stamped from a clock that ticks every few milliseconds, and some file systems keep whole seconds only.
// A second write within the tick of the first would leave the times as they are.
void Input::outwait_timestamp() const {
  using std::chrono::nanoseconds;
  using std::chrono::seconds;
  timespec now{};
  timespec tick{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  clock_getres(CLOCK_REALTIME_COARSE, &tick);
  const timespec& stamp = status_.st_ctim;
  if (stamp.tv_sec < now.tv_sec - 2 || stamp.tv_sec > now.tv_sec + 2) return;
  const nanoseconds age = seconds(now.tv_sec - stamp.tv_sec) + nanoseconds(now.tv_nsec - stamp.tv_nsec);
  const nanoseconds grain = nanoseconds(tick.tv_nsec) + seconds(stamp.tv_nsec == 0 ? 1 : 0);
  if (age < grain) std::this_thread::sleep_for(2 * grain);
}

bool Input::changed() const {
  if (!is_regular()) return false;
  const std::optional<FileStatus> now = status_of(fd());
  return !now || !same_version(status_, *now);
}

void Input::remove(uint64_t bytes_read) const {
  const std::optional<FileStatus> named = status_of(item_.path);
  if (!named || !same_version(status_, *named) || changed()) {
    throw FileError(name(), "changed while it was read; not removed");
  }
  if (bytes_read != static_cast<uint64_t>(status_.st_size)) {
    throw FileError(name(), "gave more or fewer bytes than its size; not removed");
  }
  if (unlink(item_.path.c_str()) != 0) throw FileError(name(), with_errno("cannot remove"));
}

std::optional<hufblock::Archive> open_archive(const Input& input, const hufblock::Options& options) {
  try {
    return hufblock::Archive(input.source(), options);
  } catch (const hufblock::Error& error) {
    if (error.status() != HUFBLOCK_ERROR_ARGUMENT) throw;
    return std::nullopt;
  }
}

}  // namespace hfb::cli
