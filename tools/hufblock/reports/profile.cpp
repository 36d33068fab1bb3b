#include "reports/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

constexpr int kRows = 8;
constexpr int kStepsInRow = 8;
using Cells = std::array<const char*, kStepsInRow + 1>;
constexpr Cells kBlockCells{" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
constexpr Cells kAsciiCells{" ", "_", "_", ".", ".", ":", ":", "#", "#"};

Stretch joined(Stretch a, Stretch b) { return {a.bytes + b.bytes, a.compressed_size + b.compressed_size}; }

// The compressed size of the bytes from `from` to `to`, as a share of them. A stretch counts as even throughout.
double share_between(const std::vector<Stretch>& stretches, double from, double to) {
  double start = 0;
  double compressed = 0;
  for (const Stretch& stretch : stretches) {
    const auto bytes = static_cast<double>(stretch.bytes);
    const double overlap = std::min(to, start + bytes) - std::max(from, start);
    if (overlap > 0) compressed += static_cast<double>(stretch.compressed_size) * overlap / bytes;
    start += bytes;
  }
  return compressed / (to - from);
}

}  // namespace

void Profile::add(Stretch block) {
  if (blocks_ == 2 * kPlotColumns * blocks_per_stretch_) {
    for (size_t i = 0; i < kPlotColumns; ++i) stretches_[i] = joined(stretches_[2 * i], stretches_[2 * i + 1]);
    stretches_.resize(kPlotColumns);
    blocks_per_stretch_ *= 2;
  }
  if (blocks_++ % blocks_per_stretch_ == 0) stretches_.emplace_back();
  stretches_.back() = joined(stretches_.back(), block);
}

std::string plot(const std::vector<Stretch>& stretches) {
  double total = 0;
  for (const Stretch& stretch : stretches) total += static_cast<double>(stretch.bytes);
  std::array<int, kPlotColumns> heights{};
  const double step = total / kPlotColumns;
  for (size_t column = 0; column < kPlotColumns; ++column) {
    const double from = step * static_cast<double>(column);
    const double share = std::min(share_between(stretches, from, from + step), 1.0);
    heights[column] = std::max(1, static_cast<int>(std::lround(share * kRows * kStepsInRow)));
  }

  const bool utf8 = locale_is_utf8();
  const Cells& cells = utf8 ? kBlockCells : kAsciiCells;
  std::string text = fmt::format("  compressed size along the file, in pieces of {} (lower is better)\n",
                                 human_size(static_cast<double>(stretches.front().bytes)));
  for (int row = kRows; row > 0; --row) {
    const std::string label = row % 2 == 0 ? fmt::format("{}%", 100 * row / kRows) : "";
    text += fmt::format("  {:>4} {}", label, utf8 ? "│" : "|");
    for (const int height : heights) text += cells[std::clamp(height - (row - 1) * kStepsInRow, 0, kStepsInRow)];
    text.resize(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text + fmt::format("        0{:>{}}\n", human_size(total), kPlotColumns - 1);
}

}  // namespace hfb::cli
