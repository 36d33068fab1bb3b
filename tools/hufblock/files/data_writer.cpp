#include "files/data_writer.hpp"

#include <fcntl.h>

#include <array>

#include "files/holes.hpp"
#include "files/status.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {

DataWriter::DataWriter(int fd, bool is_new_file, bool wants_holes, unsigned direct_threads)
    : fd_(fd), is_new_file_(is_new_file), makes_holes_(wants_holes) {
  if (is_new_file && direct_threads != 0) {
    if (Descriptor direct = open_direct(fd, O_WRONLY))
      direct_.emplace(fd, std::move(direct), direct_threads, wants_holes);
  }
  if (is_new_file || !wants_holes) return;
  // Seeking makes a hole only at the end of a file, and not in append mode. Elsewhere old bytes would stay.
  const std::optional<FileStatus> status = status_of(fd);
  const off_t position = lseek(fd, 0, SEEK_CUR);
  makes_holes_ =
      status && S_ISREG(status->st_mode) && position >= status->st_size && (fcntl(fd, F_GETFL) & O_APPEND) == 0;
  if (makes_holes_) end_ = position_ = position;
}

bool DataWriter::append(hufblock::Bytes bytes) { return write_at(end_, bytes); }

bool DataWriter::write_at(uint64_t offset, hufblock::Bytes bytes) {
  const uint64_t end = offset + bytes.size();
  for (uint64_t known = end_; known < end && !end_.compare_exchange_weak(known, end);) {
  }
  if (direct_) return direct_->write_at(offset, bytes);
  if (!makes_holes_) return write_extent(offset, bytes);
  return for_each_data_extent(offset, bytes,
                              [this](uint64_t at, hufblock::Bytes data) { return write_extent(at, data); });
}

// The seek is relative, since standard error or another process may share the descriptor's position.
bool DataWriter::write_extent(uint64_t offset, hufblock::Bytes data) {
  if (is_new_file_) return write_all(fd_, data, offset);
  const auto hole = static_cast<off_t>(offset - position_);
  const bool written = (hole == 0 || lseek(fd_, hole, SEEK_CUR) >= 0) && write_all(fd_, data);
  position_ = written ? offset + data.size() : end_.load();  // Bytes that could not be written are no hole.
  return written;
}

// A shared file is made to grow by writing its last zero, since truncating could cut off another writer's data.
bool DataWriter::finish() {
  if (direct_) {
    if (!direct_->finish(end_)) return false;
    used_the_cache_ = direct_->used_the_cache();
    direct_.reset();
  }
  if (!makes_holes_ || position_ == end_) return true;
  if (is_new_file_) {
    const auto size = static_cast<off_t>(end_.load());
    return lseek(fd_, 0, SEEK_END) == size || ftruncate(fd_, size) == 0;
  }
  constexpr std::array<uint8_t, 1> kZero{};
  return write_extent(end_ - 1, kZero);
}

}  // namespace hfb::cli
