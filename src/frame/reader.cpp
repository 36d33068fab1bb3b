#include "frame/reader.hpp"

#include <algorithm>

namespace hfb::frame {
namespace {

// Threads can share only the blocks of a stream that have already arrived, so for them it is read several default
// blocks ahead. Otherwise one read takes what a pipe holds.
size_t read_ahead(const Config& config, const io::Source& source) {
  return source.seekable() || threads_in_use(config, kJobSize) == 1 ? 64 << 10 : 4 << 20;
}

}  // namespace

Reader::Reader(const hufblock_source& source, const Config& config)
    : config_(config), source_(source, &config_.progress), cursor_(source_, read_ahead(config, source_)) {}

size_t Reader::read(MutableBytes dst) {
  const Turn turn(busy_, "reader");
  if (dst.empty()) return 0;
  while (decoded_.empty()) {
    const Place* next = nullptr;
    unless_failed(error_, [&] { next = parser_.peek(true); });
    if (next == nullptr) {
      source_.leave_at(cursor_.position());
      return 0;
    }
    const size_t block_size = next->entry.original_size;
    if (dst.size() >= block_size) {
      if (const size_t size = decode_into(dst); size != 0) return size;
      continue;
    }
    if (batch_size_ == 0 && next->number != 0) batch_size_ = batch_size(config_, block_size);
    MutableBytes room;
    unless_failed(error_, [&] { room = buffer_.take(std::max(block_size, batch_size_)); });
    decoded_ = room.first(decode_into(room));
  }
  const size_t size = std::min(dst.size(), decoded_.size());
  std::memcpy(dst.data(), decoded_.data(), size);
  decoded_ = decoded_.subspan(size);
  return size;
}

// If a block fails, this call still returns the good bytes before it, and the next one throws.
size_t Reader::decode_into(MutableBytes room) {
  io::Sink sink(room);
  try {
    decode_blocks(config_, *Lease(config_, own_context_), source_, parser_, sink, {.stop_early = true});
  } catch (...) {
    error_ = std::current_exception();
  }
  return sink.written();
}

}  // namespace hfb::frame
