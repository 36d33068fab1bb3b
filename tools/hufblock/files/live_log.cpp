#include "files/live_log.hpp"

#include <sys/ioctl.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "files/coding.hpp"
#include "terminal/signals.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

using std::chrono::steady_clock;

// A signal or a failed write does not wake the thread that waits for input, so that thread looks this often.
constexpr std::chrono::milliseconds kLookAround{100};

// The input, up to its end or to a request to stop.
class LiveInput {
 public:
  // A file or a disk never keeps its reader waiting, and gives one frame however long it takes.
  explicit LiveInput(const Input& input)
      : fd_(input.fd()), is_stream_(!input.is_regular() && !S_ISBLK(input.status().st_mode)) {}

  // Gives 0 at the end, or if `deadline` passes.
  size_t read(hufblock::MutableBytes buffer, steady_clock::time_point deadline) {
    while (!ended_ && !abandoned_) {
      if (!left_ && DeferredStop::requested()) left_ = waiting_bytes();
      if (left_) {
        const size_t size = take(buffer.first(std::min(buffer.size(), *left_)));
        *left_ -= size;
        return size;
      }
      if (!is_stream_ || wait_for_input(fd_, std::min(deadline, steady_clock::now() + kLookAround)))
        return take(buffer);
      if (steady_clock::now() >= deadline) break;
    }
    return 0;
  }

  // Any thread may call it.
  void abandon() { abandoned_ = true; }

 private:
  // Whoever wrote these into the pipe takes them for delivered.
  [[nodiscard]] size_t waiting_bytes() const {
    int count = 0;
    return is_stream_ && ioctl(fd_, FIONREAD, &count) == 0 ? count : 0;
  }

  size_t take(hufblock::MutableBytes buffer) {
    const size_t size = buffer.empty() ? 0 : read_some(fd_, buffer);
    ended_ = size == 0;
    return size;
  }

  const int fd_;
  const bool is_stream_;
  std::optional<size_t> left_;  // to read before a stop
  bool ended_ = false;
  std::atomic<bool> abandoned_ = false;
};

}  // namespace

hufblock::Totals compress_promptly(const Input& input, std::chrono::milliseconds timeout, Output& output,
                                   const hufblock::Options& options) {
  hufblock::Totals sum{};
  hufblock::Options counting = options;
  if (options.progress) {
    counting.progress = [&](uint64_t in, uint64_t out) {
      options.progress(sum.original_size + in, sum.compressed_size + out);
    };
  }
  LiveInput live(input);
  const hufblock::Sink sink = hufblock::Sink::stream([&](hufblock::Bytes bytes) {
    try {
      output.write(bytes);
    } catch (...) {
      live.abandon();
      throw;
    }
  });

  const DeferredStop deferred;
  for (;;) {
    std::vector<uint8_t> head(1);
    head.resize(live.read(head, steady_clock::time_point::max()));
    if (head.empty() && sum.frames != 0) break;
    const steady_clock::time_point deadline = steady_clock::now() + timeout;
    const auto read_rest = [&](hufblock::MutableBytes buffer) { return live.read(buffer, deadline); };
    add_totals(sum, hufblock::compress_stream(after_head(std::move(head), read_rest), sink, counting));
  }
  DeferredStop::obey();
  return sum;
}

}  // namespace hfb::cli
