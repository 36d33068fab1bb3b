#include "io/cursor.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace hfb::io {
namespace {

// Between large blocks of a seekable source only a header is wanted: the workers read the rest.
constexpr size_t kSmallRead = 512;
// Copying more bytes than this costs more than the system call that skipping them takes.
constexpr size_t kLongSkip = 8 << 10;
// What a pipe holds by default.
constexpr size_t kStreamRead = 64 << 10;

}  // namespace

Cursor::Cursor(Source& source, size_t max_read)
    : source_(source), max_read_(max_read), read_size_(source.seekable() ? kSmallRead : kStreamRead) {
  if (source.in_memory()) held_ = source.view(0, source.size(), buffer_);
}

void Cursor::skip(uint64_t size) {
  HFB_ASSERT(size <= held_.size() || source_.seekable());
  if (size > held_.size() && size >= kLongSkip) read_size_ = kSmallRead;
  held_ = held_.subspan(std::min<uint64_t>(size, held_.size()));
  position_ += size;
}

size_t Cursor::read_source(uint64_t position, MutableBytes into) {
  if (source_.seekable()) source_.seek(position);
  return source_.read_some(into);
}

void Cursor::refill(size_t size) {
  const size_t wanted = std::max(size, held_.size() + read_size_);
  size_t start = held_.empty() ? 0 : held_.data() - storage_.data();
  if (start + wanted > storage_.size()) {
    // After the move, the free room is at least half of what was moved, so the time spent on moving stays linear in the
    // input.
    const size_t needed = wanted + held_.size() / 2;
    Buffer larger;
    if (needed > storage_.size()) storage_ = larger.take(needed + needed / 4);
    if (!held_.empty()) std::memmove(storage_.data(), held_.data(), held_.size());
    if (storage_.data() != buffer_.data()) std::swap(buffer_, larger);
    start = 0;
  }
  const MutableBytes target = storage_.subspan(start, wanted);
  held_ = target.first(held_.size());
  while (held_.size() < size) {
    const size_t got = read_source(position_ + held_.size(), target.subspan(held_.size()));
    if (got == 0) return;
    held_ = target.first(held_.size() + got);
  }
  if (held_.size() == wanted) read_size_ = std::min(2 * read_size_, max_read_);
}

size_t Cursor::read_some(MutableBytes into) {
  if (held_.empty() && into.size() >= read_size_) {
    const size_t got = read_source(position_, into);
    position_ += got;
    return got;
  }
  const size_t got = into.empty() ? 0 : std::min(peek(1).size(), into.size());
  if (got != 0) std::memcpy(into.data(), held_.data(), got);
  skip(got);
  return got;
}

size_t Cursor::read(MutableBytes into) {
  return fill(into, [&](size_t, MutableBytes rest) { return read_some(rest); });
}

}  // namespace hfb::io
