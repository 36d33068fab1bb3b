// The progress bar.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "args/settings.hpp"
#include "files/input.hpp"

namespace hfb::cli {

// Appears once a job has run for a while, if standard error is a terminal, and is erased when this is destroyed.
class Progress {
 public:
  // `output_fd` is where the job's data goes meanwhile, or -1. The bar is not drawn across data.
  Progress(const Input& input, const Settings& settings, int output_fd);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  // The options for the library's call, which then drives the bar.
  [[nodiscard]] const hufblock::Options& options() const { return options_; }

 private:
  using Clock = std::chrono::steady_clock;

  void update(uint64_t bytes_in, uint64_t bytes_out);

  hufblock::Options options_;
  std::string name_;
  std::optional<uint64_t> total_in_;
  bool decoding_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_drawing_;
};

}  // namespace hfb::cli
