// The caller's progress callback, which is also the way to cancel.
#pragma once

#include <hufblock/hufblock.h>

#include <chrono>
#include <functional>
#include <mutex>

namespace hfb::io {

// How often a waiting call repeats its progress. It is often enough that a person who cancels sees no delay, and seldom
// enough to cost nothing.
inline constexpr std::chrono::milliseconds kHeartbeat{100};

// Any thread may use it; the callback gets one call at a time. Once that has cancelled, every use throws Failure.
class Progress {
 public:
  using Callback = decltype(hufblock_options::progress);

  Progress() = default;
  Progress(Callback callback, void* user) : callback_(callback), user_(user) {}
  // A copy is for another operation, so it starts afresh.
  Progress(const Progress& other) : Progress(other.callback_, other.user_) {}
  Progress& operator=(const Progress&) = delete;

  [[nodiscard]] bool can_cancel() const { return callback_ != nullptr; }

  void report(uint64_t bytes_in, uint64_t bytes_out);
  // For code that waits or has nothing new to tell: repeats the last report if there has been none for kHeartbeat.
  void keep_alive();
  // Runs `change` while no callback does, so that it may alter what the callback reads, and repeats the last report.
  void repeat(const std::function<void()>& change);

 private:
  using Clock = std::chrono::steady_clock;
  void call();

  const Callback callback_ = nullptr;
  void* const user_ = nullptr;

  std::mutex mutex_;  // guards what follows, and is held while the callback runs
  uint64_t bytes_in_ = 0;
  uint64_t bytes_out_ = 0;
  Clock::time_point quiet_since_;  // the epoch, until keep_alive has seen that it is quiet
  bool cancelled_ = false;
};

}  // namespace hfb::io
