// Waits for a descriptor in a way that can be timed out and cancelled.
#pragma once

#include <atomic>

#include "io/progress.hpp"

namespace hfb::io {

// Returns 0 once `fd` is ready for `event`, which is POLLIN or POLLOUT. Otherwise it returns an errno value: ETIMEDOUT
// after a socket's SO_RCVTIMEO or SO_SNDTIMEO, or ECANCELED once `abandoned` is set. It throws Failure if `progress`
// cancels. Both pointers may be null.
int wait_until_ready(int fd, short event, Progress* progress, const std::atomic<bool>* abandoned);

}  // namespace hfb::io
