// How well a file compresses along its length.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "reports.hpp"

namespace hfb::cli {

inline constexpr size_t kPlotColumns = 64;

// Gathers any number of blocks into at most 2 * kPlotColumns pieces, by joining neighbours whenever it is full.
class Profile {
 public:
  void add(Piece block);
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }

 private:
  std::vector<Piece> pieces_;
  uint64_t blocks_ = 0;
  uint64_t blocks_per_piece_ = 1;
};

// A bar chart of compressed size against position. `pieces` holds at least one byte.
std::string plot(const std::vector<Piece>& pieces);

}  // namespace hfb::cli
