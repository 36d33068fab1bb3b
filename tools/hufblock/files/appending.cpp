#include "files/appending.hpp"

#include <fcntl.h>

#include <algorithm>
#include <array>

#include "container/format.hpp"
#include "files/status.hpp"

namespace hfb::cli {

// Only the two ends are read, since a log may have millions of frames and be appended to for each line.
bool appends_to_cut_archive(int fd) {
  const std::optional<FileStatus> status = status_of(fd);
  if (!status || !S_ISREG(status->st_mode) || status->st_size == 0) return false;
  if ((fcntl(fd, F_GETFL) & O_APPEND) == 0 && lseek(fd, 0, SEEK_CUR) != status->st_size) return false;
  // The descriptor itself is seldom open for reading.
  const Descriptor file = reopen(fd, O_RDONLY | O_NONBLOCK);
  std::array<uint8_t, container::kFooterSize> buffer{};
  const auto bytes_at = [&](off_t offset) {
    return std::span(buffer).first(std::max<ssize_t>(pread(file.get(), buffer.data(), buffer.size(), offset), 0));
  };
  return container::parse_frame_header(bytes_at(0)) &&
         !container::parse_footer(bytes_at(status->st_size - std::ssize(buffer)));
}

}  // namespace hfb::cli
