// How well a file compresses along its length.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "reports/reports.hpp"

namespace hfb::cli {

inline constexpr size_t kPlotColumns = 64;

// Gathers any number of blocks into at most 2 * kPlotColumns stretches, by joining neighbours whenever it is full.
class Profile {
 public:
  void add(Stretch block);
  [[nodiscard]] const std::vector<Stretch>& stretches() const { return stretches_; }

 private:
  std::vector<Stretch> stretches_;
  uint64_t blocks_ = 0;
  uint64_t blocks_per_stretch_ = 1;
};

// A bar chart of compressed size against position. `stretches` holds at least one byte.
std::string plot(const std::vector<Stretch>& stretches);

}  // namespace hfb::cli
