#include "io/sink.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include "base/failure.hpp"
#include "io/source.hpp"

namespace hfb::io {
namespace {

// Returns 0 or an errno value.
int write_all(int fd, Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(fd, bytes.data(), bytes.size());
    if (count > 0) {
      bytes = bytes.subspan(count);
    } else if (count == 0) {
      return ENOSPC;
    } else if (errno == EAGAIN) {
      pollfd request{fd, POLLOUT, 0};
      if (poll(&request, 1, -1) < 0 && errno != EINTR) return errno;
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

}  // namespace

void fail_output_too_small() { throw Failure(HUFBLOCK_ERROR_OUTPUT_TOO_SMALL, "the output buffer is too small"); }

Sink::Sink(const hufblock_sink* raw) {
  if (raw == nullptr) return;
  if (raw->fd < 0 && raw->write == nullptr) {
    throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the sink has no descriptor or callback");
  }
  if (raw->fd >= 0 && raw->write != nullptr) {
    throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the sink was not made by a hufblock_sink_* function");
  }
  raw_ = *raw;
}

void Sink::write(Bytes bytes) {
  if (bytes.empty()) return;
  if (in_memory_) {
    std::memcpy(advance(bytes.size()).data(), bytes.data(), bytes.size());
    return;
  }
  int error = 0;
  if (raw_.fd >= 0) {
    error = write_all(raw_.fd, bytes);
  } else if (raw_.write != nullptr) {
    error = raw_.write(raw_.user, bytes.data(), bytes.size());
  }
  if (error != 0) fail_io("write error", error);
  written_ += bytes.size();
}

MutableBytes Sink::advance(size_t size) {
  if (size > room_.size()) fail_output_too_small();
  const MutableBytes taken = room_.first(size);
  room_ = room_.subspan(size);
  written_ += size;
  return taken;
}

}  // namespace hfb::io
