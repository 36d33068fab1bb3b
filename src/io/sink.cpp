#include "io/sink.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "io/failure.hpp"
#include "io/waiting.hpp"

namespace hfb::io {
namespace {

// The value of `fd` that marks a positioned sink. No descriptor has it, and no caller would choose it to mean "none".
constexpr int kPositionedMark = INT_MIN + 0x4846;

// A function pointer survives a conversion to another function pointer type and back. Going through this type keeps
// compilers from warning about the cast.
using AnyFunction = void (*)();

// How much a pipe or terminal that poll() calls ready takes without blocking.
size_t certain_room(int fd) {
  int queued = 0;
  const int capacity = fcntl(fd, F_GETPIPE_SZ);
  return capacity > 0 && ioctl(fd, FIONREAD, &queued) == 0 && queued == 0 ? capacity : PIPE_BUF;
}

}  // namespace

void fail_output_too_small() { throw Failure(HUFBLOCK_ERROR_OUTPUT_TOO_SMALL, "the output buffer is too small"); }

hufblock_sink make_positioned_sink(WriteAt write_at, void* user) {
  return {kPositionedMark, reinterpret_cast<decltype(hufblock_sink::write)>(reinterpret_cast<AnyFunction>(write_at)),
          user};
}

Sink::Sink(const hufblock_sink* raw, Progress* progress) : progress_(progress) {
  if (raw == nullptr) return;
  if (raw->fd < 0 && raw->write == nullptr) {
    throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the sink has no descriptor or callback");
  }
  if (raw->fd >= 0 && raw->write != nullptr) {
    throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the sink was not made by a hufblock_sink_* function");
  }
  raw_ = *raw;
  kind_ = raw_.fd >= 0 ? kind_of_descriptor() : raw_.fd == kPositionedMark ? Kind::positioned : Kind::stream;
}

// A descriptor that cannot be written to is treated as a file, so that the first write reports the error.
Sink::Kind Sink::kind_of_descriptor() const {
  struct stat status {};
  if (fstat(raw_.fd, &status) != 0) return Kind::file;
  if (S_ISSOCK(status.st_mode)) return Kind::socket;
  if (progress_ == nullptr || !progress_->can_cancel() || (fcntl(raw_.fd, F_GETFL) & O_ACCMODE) == O_RDONLY) {
    return Kind::file;
  }
  if (S_ISFIFO(status.st_mode)) return Kind::pipe;
  return S_ISCHR(status.st_mode) && isatty(raw_.fd) != 0 ? Kind::polled : Kind::file;
}

Delivery Sink::accept(Bytes bytes) {
  Delivery left;
  if (bytes.empty()) return left;
  if (kind_ == Kind::memory) {
    if (bytes.size() > room().size()) fail_output_too_small();
    if (bytes.data() != room().data()) left = {written_, bytes};
  } else if (kind_ == Kind::positioned) {
    left = {written_, bytes};
  } else if (kind_ == Kind::stream) {
    if (const int error = raw_.write(raw_.user, bytes.data(), bytes.size()); error != 0) fail_write(error);
  } else if (kind_ != Kind::nowhere) {
    write_to_descriptor(bytes);
  }
  written_ += bytes.size();
  return left;
}

void Sink::deliver(const Delivery& delivery) const {
  const Bytes bytes = delivery.bytes;
  if (bytes.empty()) return;
  if (in_memory()) {
    std::memcpy(memory_.data() + delivery.offset, bytes.data(), bytes.size());
    return;
  }
  const auto write_at = reinterpret_cast<WriteAt>(reinterpret_cast<AnyFunction>(raw_.write));
  if (const int error = write_at(raw_.user, delivery.offset, bytes.data(), bytes.size()); error != 0) fail_write(error);
}

// The library's one write loop.
void Sink::write_to_descriptor(Bytes bytes) {
  for (bool full = false; !bytes.empty();) {
    if (progress_ != nullptr) progress_->keep_alive();
    if (full || polls()) {
      if (const int error = wait_until_ready(raw_.fd, POLLOUT, progress_, nullptr); error != 0) fail_write(error);
    }
    const ssize_t count = write_some(bytes);
    if (count == 0) fail_write(ENOSPC);
    if (count < 0 && errno != EAGAIN && errno != EINTR) fail_write(errno);
    if (count > 0) bytes = bytes.subspan(count);
    full = count < 0 && errno == EAGAIN;
  }
}

// The descriptor may be shared with other processes, so we avoid blocking without changing its flags.
ssize_t Sink::write_some(Bytes bytes) {
  if (kind_ == Kind::socket) return send(raw_.fd, bytes.data(), bytes.size(), MSG_DONTWAIT);
  if (kind_ == Kind::pipe && !nowait_refused_) {
    const iovec piece{const_cast<uint8_t*>(bytes.data()), bytes.size()};
    const ssize_t count = pwritev2(raw_.fd, &piece, 1, -1, RWF_NOWAIT);
    if (count >= 0 || errno == EAGAIN || errno == EINTR || errno == EPIPE) return count;
    // Named pipes refuse that flag, as do all pipes before Linux 6.4.
    nowait_refused_ = true;
    errno = EINTR;
    return -1;
  }
  return ::write(raw_.fd, bytes.data(), polls() ? std::min(bytes.size(), certain_room(raw_.fd)) : bytes.size());
}

}  // namespace hfb::io
