// The progress bar.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hfb::cli {

// Appears on standard error once it has existed for a while, and is erased when it is destroyed.
class ProgressBar {
 public:
  ProgressBar(std::string_view name, std::optional<uint64_t> total_in, bool decoding);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void update(uint64_t bytes_in, uint64_t bytes_out);
  // While a base is being indexed, that is shown instead.
  void update_indexing(uint64_t done, uint64_t total);

 private:
  using Clock = std::chrono::steady_clock;

  bool is_due(Clock::time_point now);
  void draw(std::string figures, size_t columns) const;

  std::string name_;
  std::optional<uint64_t> total_in_;
  bool decoding_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_drawing_;
};

}  // namespace hfb::cli
