#include "io/source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "io/failure.hpp"
#include "io/waiting.hpp"

namespace hfb::io {
namespace {

size_t callback_result(int error, size_t got, size_t capacity) {
  if (error != 0) fail_read(error);
  if (got > capacity) throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the source gave more bytes than were asked for");
  return got;
}

}  // namespace

Source::Source(Bytes memory) : Source(hufblock_source_memory(memory.data(), memory.size())) {}

Source::Source(const hufblock_source& raw, Progress* progress) : raw_(raw), progress_(progress) {
  if (raw.fd >= 0) {
    // A struct that was filled in by hand has descriptor 0, and must not pass for standard input.
    if (raw.data != nullptr || raw.read != nullptr || raw.read_at != nullptr) {
      throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the source was not made by a hufblock_source_* function");
    }
    inspect_descriptor();
  } else if (raw.read == nullptr) {
    seekable_ = true;
    in_memory_ = raw.read_at == nullptr;
    if (in_memory_ && raw.data == nullptr) {
      throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the source has no descriptor, memory or callback");
    }
  }
}

void Source::inspect_descriptor() {
  struct stat status {};
  if (fstat(raw_.fd, &status) != 0) fail_read(errno);
  if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode)) {
    // Polling the wrong end of a pipe would wait for ever.
    if ((fcntl(raw_.fd, F_GETFL) & O_ACCMODE) == O_WRONLY) fail_read(EBADF);
    return;
  }
  const off_t start = lseek(raw_.fd, 0, SEEK_CUR);
  if (start < 0) return;
  off_t end = status.st_size;
  if (S_ISBLK(status.st_mode)) {
    end = lseek(raw_.fd, 0, SEEK_END);
    if (end < 0 || lseek(raw_.fd, start, SEEK_SET) < 0) fail_read(errno);
  }
  seekable_ = true;
  start_ = start;
  raw_.size = std::max(end, start) - start;
}

size_t Source::read_some(MutableBytes into) {
  if (into.empty() || ended_) return 0;
  if (progress_ != nullptr) progress_->keep_alive();
  const size_t got = seekable_ ? read_some_at(position_, into) : read_stream(into);
  position_ += got;
  ended_ = got == 0 && !seekable_;
  return got;
}

size_t Source::read(MutableBytes into) {
  return fill(into, [&](size_t, MutableBytes rest) { return read_some(rest); });
}

size_t Source::read_at(uint64_t offset, MutableBytes into) const {
  return fill(into, [&](size_t filled, MutableBytes rest) { return read_some_at(offset + filled, rest); });
}

Bytes Source::view(uint64_t offset, size_t size, Buffer& scratch) const {
  if (in_memory_) return memory_at(offset, size);
  const MutableBytes into = scratch.take(size);
  return into.first(read_at(offset, into));
}

void Source::leave_at(uint64_t offset) const {
  if (seekable_ && raw_.fd >= 0) lseek(raw_.fd, static_cast<off_t>(start_ + offset), SEEK_SET);
}

Bytes Source::memory_at(uint64_t offset, size_t size) const {
  offset = std::min(offset, raw_.size);
  return {static_cast<const uint8_t*>(raw_.data) + offset, std::min<size_t>(size, raw_.size - offset)};
}

size_t Source::read_some_at(uint64_t offset, MutableBytes into) const {
  if (in_memory_) {
    const Bytes bytes = memory_at(offset, into.size());
    std::memcpy(into.data(), bytes.data(), bytes.size());
    return bytes.size();
  }
  if (raw_.fd >= 0) {
    for (;;) {
      const ssize_t got = pread(raw_.fd, into.data(), into.size(), static_cast<off_t>(start_ + offset));
      if (got >= 0) return got;
      if (errno != EINTR) fail_read(errno);
    }
  }
  if (offset >= raw_.size) return 0;
  const size_t capacity = std::min<uint64_t>(into.size(), raw_.size - offset);
  size_t got = 0;
  const int error = raw_.read_at(raw_.user, offset, into.data(), capacity, &got);
  if (callback_result(error, got, capacity) == 0) {
    fail_read("the source ends before its stated size");
  }
  return got;
}

size_t Source::read_stream(MutableBytes into) const {
  while (!abandoned_) {
    if (raw_.fd < 0) {
      size_t got = 0;
      const int error = raw_.read(raw_.user, into.data(), into.size(), &got);
      return callback_result(error, got, into.size());
    }
    if (const int error = wait_until_ready(raw_.fd, POLLIN, progress_, &abandoned_); error != 0) fail_read(error);
    const ssize_t got = ::read(raw_.fd, into.data(), into.size());
    if (got >= 0) return got;
    if (errno != EINTR && errno != EAGAIN) fail_read(errno);
  }
  fail_read(ECANCELED);
}

}  // namespace hfb::io
