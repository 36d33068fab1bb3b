#include "hfmn/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/failure.hpp"
#include "io/sink.hpp"

namespace hfb::hfmn {

Spool::Spool() {
  const char* folder = secure_getenv("TMPDIR");
  folder_ = folder != nullptr && *folder != 0 ? folder : "/tmp";
  fd_ = open(folder_.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
  if (fd_ >= 0) return;

  // Some filesystems cannot make a file without a name.
  std::string name = folder_ + "/hufblock-XXXXXX";
  fd_ = mkostemp(name.data(), O_CLOEXEC);
  if (fd_ < 0) fail("create", errno);
  unlink(name.c_str());
}

Spool::~Spool() { close(fd_); }

void Spool::append(Bytes data) {
  try {
    const hufblock_sink file = hufblock_sink_fd(fd_);
    io::Sink(&file).write(data);
  } catch (const Failure& failure) {
    fail("write", failure.system_error());
  }
}

size_t Spool::read(MutableBytes room) {
  const ssize_t size = TEMP_FAILURE_RETRY(pread(fd_, room.data(), room.size(), static_cast<off_t>(read_offset_)));
  if (size < 0) fail("read", errno);
  read_offset_ += size;
  return size;
}

void Spool::fail(const char* action, int error) const {
  throw Failure(HUFBLOCK_ERROR_IO,
                std::string("cannot ") + action + " a temporary copy of the input in " + folder_ + ": " +
                    std::generic_category().message(error),
                error);
}

}  // namespace hfb::hfmn
