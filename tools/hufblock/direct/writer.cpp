#include "direct/writer.hpp"

#include <algorithm>
#include <cstring>

#include "files/holes.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// A direct write beyond a file's end is made to wait for the disk, so the file is kept this much too long.
constexpr uint64_t kHeadroom = 64 << 20;

}  // namespace

DirectWriter::DirectWriter(int fd, Descriptor direct, unsigned threads, bool makes_holes)
    : fd_(fd), direct_(std::move(direct)), depth_(queue_depth(threads)), makes_holes_(makes_holes) {}

bool DirectWriter::write_at(uint64_t offset, std::span<const uint8_t> bytes) {
  while (!bytes.empty()) {
    const size_t start = offset % kChunkSize;
    const size_t size = std::min(bytes.size(), kChunkSize - start);
    const uint64_t chunk_offset = offset - start;
    Chunk* const chunk = chunk_at(chunk_offset);
    if (chunk == nullptr) return false;
    std::memcpy(&chunk->buffer.bytes()[start], bytes.data(), size);
    bytes = bytes.subspan(size);
    offset += size;

    std::unique_lock lock(mutex_);
    if ((chunk->filled += size) < kChunkSize) continue;
    std::unique_ptr<Chunk> full = std::move(filling_.extract(chunk_offset).mapped());
    if (chunk_offset + kChunkSize > file_size_) {
      file_size_ = chunk_offset + kHeadroom;
      // A refusal only costs speed.
      [[maybe_unused]] const int refused = ftruncate(fd_, static_cast<off_t>(file_size_));
    }
    lock.unlock();
    send(*full, chunk_offset, kChunkSize);
    lock.lock();
    sent_.push_back(std::move(full));
  }
  return true;
}

// Null if the chunk that it would have used again could not be written.
DirectWriter::Chunk* DirectWriter::chunk_at(uint64_t offset) {
  const std::lock_guard lock(mutex_);
  if (const auto found = filling_.find(offset); found != filling_.end()) return found->second.get();
  std::unique_ptr<Chunk> chunk;
  if (sent_.size() < depth_) {
    chunk = std::make_unique<Chunk>();
  } else {
    if (!settle(*sent_.front())) return nullptr;
    chunk = std::move(sent_.front());
    sent_.pop_front();
  }
  return (filling_[offset] = std::move(chunk)).get();
}

void DirectWriter::send(Chunk& chunk, uint64_t offset, size_t size) const {
  const std::span<uint8_t> bytes = chunk.buffer.bytes().first(size);
  const auto send_extent = [&](uint64_t at, hufblock::Bytes data) {
    chunk.requests.emplace_back(DiskRequest::Direction::write, direct_.get(), bytes.subspan(at - offset, data.size()),
                                at);
    return true;
  };
  if (makes_holes_) {
    for_each_data_extent(offset, bytes, send_extent);
  } else if (size != 0) {
    send_extent(offset, bytes);
  }
}

bool DirectWriter::settle(Chunk& chunk) {
  // All come first, because a page of the cache can be larger than an extent.
  for (DiskRequest& request : chunk.requests) request.wait();
  for (DiskRequest& request : chunk.requests) {
    if (request.wait() == request.memory().size()) continue;
    used_the_cache_ = true;
    if (!write_all(fd_, request.memory(), request.offset())) return false;
  }
  chunk.requests.clear();
  chunk.filled = 0;
  return true;
}

bool DirectWriter::finish(uint64_t size) {
  const uint64_t last_chunk = size / kChunkSize * kChunkSize;
  const uint64_t last_sector = size / kSectorSize * kSectorSize;
  std::span<const uint8_t> tail;
  if (size != last_chunk) {
    Chunk& chunk = *sent_.emplace_back(std::move(filling_.at(last_chunk)));
    send(chunk, last_chunk, last_sector - last_chunk);
    tail = chunk.buffer.bytes().subspan(last_sector - last_chunk, size - last_sector);
  }
  if (!std::ranges::all_of(sent_, [&](const auto& chunk) { return settle(*chunk); })) return false;
  const auto write_tail = [&](uint64_t at, hufblock::Bytes data) { return write_all(fd_, data, at); };
  return ftruncate(fd_, static_cast<off_t>(size)) == 0 &&
         (makes_holes_ ? for_each_data_extent(last_sector, tail, write_tail) : write_tail(last_sector, tail)) &&
         direct_.close();
}

}  // namespace hfb::cli
