#include "terminal/transfer.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

// The default block size, and also the most that Linux grants an ordinary user unless it is configured otherwise.
constexpr int kPipeCapacity = 1 << 20;

// After a failed call: waits if that helps, and says whether to call again. On a blocking descriptor EAGAIN means
// that a socket's time-out has passed, which is a failure.
bool should_retry(int fd, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  if ((fcntl(fd, F_GETFL) & O_NONBLOCK) == 0) {
    errno = ETIMEDOUT;
    return false;
  }
  pollfd request{fd, event, 0};
  return poll(&request, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace

bool write_all(int fd, std::span<const uint8_t> bytes, std::optional<uint64_t> offset) {
  for (size_t done = 0; done < bytes.size();) {
    const std::span rest = bytes.subspan(done);
    const ssize_t count = offset ? pwrite(fd, rest.data(), rest.size(), static_cast<off_t>(*offset + done))
                                 : write(fd, rest.data(), rest.size());
    if (count == 0) errno = ENOSPC;  // Some devices report their end this way.
    if (count > 0) {
      done += count;
    } else if (!should_retry(fd, POLLOUT)) {
      return false;
    }
  }
  return true;
}

bool write_all(int fd, std::string_view text) {
  return write_all(fd, std::span(reinterpret_cast<const uint8_t*>(text.data()), text.size()));
}

size_t read_some(int fd, std::span<uint8_t> buffer, std::optional<uint64_t> offset) {
  for (;;) {
    const ssize_t count = offset ? pread(fd, buffer.data(), buffer.size(), static_cast<off_t>(*offset))
                                 : read(fd, buffer.data(), buffer.size());
    if (count >= 0) return count;
    if (!should_retry(fd, POLLIN)) throw std::runtime_error(with_errno("read error"));
  }
}

std::vector<uint8_t> peek(int fd, size_t size) {
  std::vector<uint8_t> head(size);
  ssize_t count = recv(fd, head.data(), size, MSG_PEEK);
  if (std::array<int, 2> copy{}; count < 0 && errno == ENOTSOCK && pipe(copy.data()) == 0) {
    if (tee(fd, copy[1], size, 0) > 0) count = read(copy[0], head.data(), size);
    for (const int end : copy) close(end);
  }
  head.resize(std::max<ssize_t>(count, 0));
  return head;
}

bool wait_for_input(int fd, std::chrono::steady_clock::time_point deadline) {
  for (;;) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    if (left.count() <= 0) return false;
    pollfd request{fd, POLLIN, 0};
    const int ready = poll(&request, 1, static_cast<int>(left.count()));
    if (ready > 0) return true;
    if (ready < 0 && errno != EINTR) throw std::runtime_error(with_errno("read error"));
  }
}

// A refusal only costs speed, so it is not reported.
void enlarge_pipe(int fd) {
  const int capacity = fcntl(fd, F_GETPIPE_SZ);
  if (capacity > 0 && capacity < kPipeCapacity) fcntl(fd, F_SETPIPE_SZ, kPipeCapacity);
}

}  // namespace hfb::cli
