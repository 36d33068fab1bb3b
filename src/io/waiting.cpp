#include "io/waiting.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/time.h>

#include <algorithm>
#include <cerrno>

namespace hfb::io {
namespace {

using Seconds = std::chrono::duration<double>;

// poll() ignores a socket's time-outs, so we keep them ourselves.
Seconds time_limit(int fd, short event) {
  timeval limit{};
  socklen_t size = sizeof limit;
  if (getsockopt(fd, SOL_SOCKET, event == POLLIN ? SO_RCVTIMEO : SO_SNDTIMEO, &limit, &size) != 0 ||
      (limit.tv_sec == 0 && limit.tv_usec == 0)) {
    return Seconds::max();
  }
  return Seconds(static_cast<double>(limit.tv_sec)) + std::chrono::microseconds(limit.tv_usec);
}

}  // namespace

int wait_until_ready(int fd, short event, Progress* progress, const std::atomic<bool>* abandoned) {
  pollfd request{fd, event, 0};
  if (poll(&request, 1, 0) > 0) return 0;

  const Seconds limit = time_limit(fd, event);
  const auto start = std::chrono::steady_clock::now();
  for (;;) {
    if (abandoned != nullptr && *abandoned) return ECANCELED;
    if (progress != nullptr) progress->keep_alive();
    const Seconds left = std::clamp<Seconds>(limit - (std::chrono::steady_clock::now() - start), {}, kHeartbeat);
    const int ready = poll(&request, 1, static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count()));
    if (ready > 0) return 0;
    if (ready < 0 && errno != EINTR) return errno;
    if (left == Seconds::zero()) return ETIMEDOUT;
  }
}

}  // namespace hfb::io
