#include "direct/reader.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstring>

#include "terminal/transfer.hpp"

namespace hfb::cli {

// A thread's block can lie in two chunks, and one more thread may be looking for the next header.
DirectReader::DirectReader(int fd, uint64_t size, unsigned threads)
    : fd_(fd),
      direct_(open_direct(fd, O_RDONLY)),
      size_(size),
      depth_(queue_depth(threads)),
      capacity_(depth_ + 2 * (size_t{threads} + 1)),
      was_loaded_((size + kChunkSize - 1) / kChunkSize) {}

size_t DirectReader::read_at(uint64_t offset, std::span<uint8_t> buffer) {
  const size_t start = offset % kChunkSize;
  buffer = buffer.first(std::min(buffer.size(), kChunkSize - start));
  if (direct_ && offset < size_) {
    // Reading to a chunk's end tells a pass over the file from a look at a header or an index.
    Chunk& chunk = hold(offset / kChunkSize, start + buffer.size() == kChunkSize);
    const size_t loaded = chunk.request->wait();  // NOLINT(bugprone-unchecked-optional-access): `load` has set it
    const size_t size = std::min(buffer.size(), loaded - std::min(loaded, start));
    std::memcpy(buffer.data(), &chunk.buffer.bytes()[start], size);
    const std::lock_guard lock(mutex_);
    --chunk.readers;
    if (size != 0) return size;
  }
  used_the_cache_ = true;
  return read_some(fd_, buffer, offset);
}

DirectReader::Chunk& DirectReader::hold(uint64_t number, bool reads_on) {
  const std::lock_guard lock(mutex_);
  auto chunk = std::ranges::find_if(
      chunks_, [&](const Chunk& each) { return each.request && each.request->offset() == number * kChunkSize; });
  if (chunk == chunks_.end()) chunk = load(number);
  chunks_.splice(chunks_.end(), chunks_, chunk);
  ++chunk->readers;
  if (!std::exchange(chunk->was_read, true)) --unread_;

  const uint64_t end = std::min<uint64_t>(number + 1 + depth_, was_loaded_.size());
  for (uint64_t next = number + 1; reads_on && next < end && unread_ < depth_; ++next) {
    if (!was_loaded_[next]) load(next);
  }
  return *chunk;
}

DirectReader::Chunks::iterator DirectReader::load(uint64_t number) {
  const auto is_spent = [](const Chunk& each) { return each.was_read && each.readers == 0; };
  auto chunk = chunks_.size() < capacity_ ? chunks_.end() : std::ranges::find_if(chunks_, is_spent);
  if (chunk == chunks_.end()) chunk = chunks_.emplace(chunks_.end());
  const uint64_t offset = number * kChunkSize;
  const size_t sectors = (std::min<uint64_t>(size_ - offset, kChunkSize) + kSectorSize - 1) / kSectorSize;
  chunk->request.emplace(DiskRequest::Direction::read, direct_.get(),
                         chunk->buffer.bytes().first(sectors * kSectorSize), offset);
  chunk->was_read = false;
  was_loaded_[number] = true;
  ++unread_;
  return chunk;
}

}  // namespace hfb::cli
