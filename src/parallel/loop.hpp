// A loop whose rounds run side by side and are finished in order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace hfb::parallel {

class Loop {
 public:
  // No two calls that run at the same time have the same `seat`, which is below threads().
  using Work = std::function<void(size_t round, unsigned seat)>;
  using Finish = std::function<void(size_t round)>;

  // `threads_option` is as in hufblock_options. It takes no more threads than there are rounds, or than fit the
  // process's limits if each uses `memory_per_thread` bytes.
  Loop(size_t rounds, uint32_t threads_option, size_t memory_per_thread);

  [[nodiscard]] unsigned threads() const { return threads_; }

  // Calls `work` for each round in parallel, and then `finish`, one call at a time and in order. Work may run thousands
  // of rounds ahead of a slow one. If either throws, the earlier rounds are completed and the earliest error is thrown.
  void run(const Work& work, const Finish& finish) const;

 private:
  size_t rounds_;
  uint32_t threads_option_;
  unsigned threads_ = 1;
};

}  // namespace hfb::parallel
