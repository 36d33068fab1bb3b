// The benchmarks, and the way that they time a contestant beside its peer.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <limits>

#include "inputs.hpp"

namespace bench {

// `inputs` must outlive the run.
void register_stages(const std::vector<Input>& inputs);
void register_calls(const std::vector<Input>& inputs);
void register_large(const std::vector<Input>& inputs);

// Contestants take turns within each iteration, and each keeps its best time, so that a noisy spell hits them alike.
class Stopwatch {
 public:
  template <class Work>
  void time(const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best_ = std::min(best_, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }

  [[nodiscard]] double seconds() const { return best_; }
  [[nodiscard]] double gigabytes_per_second(size_t bytes) const { return static_cast<double>(bytes) / best_ / 1e9; }
  [[nodiscard]] double times_as_fast_as(const Stopwatch& peer) const { return peer.best_ / best_; }

 private:
  double best_ = std::numeric_limits<double>::infinity();
};

}  // namespace bench
