#include "io/progress.hpp"

#include "base/failure.hpp"

namespace hfb::io {

void Progress::report(uint64_t bytes_in, uint64_t bytes_out) {
  if (!can_cancel()) return;
  const std::lock_guard lock(mutex_);
  bytes_in_ = bytes_in;
  bytes_out_ = bytes_out;
  quiet_since_ = {};
  call();
}

void Progress::keep_alive() {
  if (!can_cancel()) return;
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (quiet_since_ == Clock::time_point()) quiet_since_ = now;
  if (!cancelled_ && now - quiet_since_ < kHeartbeat) return;
  quiet_since_ = now;
  call();
}

void Progress::repeat(const std::function<void()>& change) {
  const std::lock_guard lock(mutex_);
  change();
  call();
}

void Progress::call() {
  if (!cancelled_ && callback_ != nullptr) cancelled_ = callback_(user_, bytes_in_, bytes_out_) != 0;
  if (cancelled_) throw Failure(HUFBLOCK_ERROR_CANCELLED, "cancelled");
}

}  // namespace hfb::io
