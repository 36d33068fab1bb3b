#include "files/holes.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace hfb::cli {
namespace {

// The smallest hole that the usual file systems can make.
constexpr size_t kPageSize = 4096;
constexpr std::array<uint8_t, kPageSize> kZeroPage{};

// Where the next data is, at `offset` or later. A file that has shrunk must not seem to end in a hole.
uint64_t next_data(int fd, uint64_t offset) {
  const off_t data = lseek(fd, static_cast<off_t>(offset), SEEK_DATA);
  if (data >= 0) return data;
  const std::optional<FileStatus> status = errno == ENXIO ? status_of(fd) : std::nullopt;
  return status ? std::max<uint64_t>(status->st_size, offset) : offset;
}

}  // namespace

// The count of blocks comes first, since SEEK_HOLE walks through all of a file that has no hole.
bool has_holes(int fd, const FileStatus& status) {
  if (!S_ISREG(status.st_mode) || status.st_blocks * S_BLKSIZE >= status.st_size) return false;
  const off_t position = lseek(fd, 0, SEEK_CUR);
  const off_t hole = lseek(fd, 0, SEEK_HOLE);
  lseek(fd, position, SEEK_SET);
  return hole >= 0 && hole < status.st_size;
}

// A read that starts in data goes on through any hole, which costs at most the rest of one buffer.
hufblock::Source::ReadAt skipping_holes(int fd, hufblock::Source::ReadAt read_data) {
  return [fd, read_data = std::move(read_data)](uint64_t offset, hufblock::MutableBytes buffer) -> size_t {
    const size_t zeros = std::min<uint64_t>(next_data(fd, offset) - offset, buffer.size());
    if (zeros == 0) return read_data(offset, buffer);
    std::memset(buffer.data(), 0, zeros);
    return zeros;
  };
}

bool for_each_data_extent(uint64_t offset, hufblock::Bytes bytes,
                          const std::function<bool(uint64_t offset, hufblock::Bytes data)>& write) {
  size_t data_start = 0;
  const auto write_up_to = [&](size_t end) {
    return end == data_start || write(offset + data_start, bytes.subspan(data_start, end - data_start));
  };
  for (size_t at = 0, size = 0; at < bytes.size(); at += size) {
    size = std::min<size_t>(kPageSize - (offset + at) % kPageSize, bytes.size() - at);
    if (std::memcmp(bytes.data() + at, kZeroPage.data(), size) != 0) continue;
    if (!write_up_to(at)) return false;
    data_start = at + size;
  }
  return write_up_to(bytes.size());
}

}  // namespace hfb::cli
