#include "search/base/difference_chooser.hpp"

#include <algorithm>

namespace hfb::block {
namespace {

using huffman::Cost;
using kernels::kMaxWidth;

// A guess takes as long as coding about 32 KiB, so one that has failed is renewed only after this many bytes.
constexpr size_t kGuessInterval = 512 << 10;

// One cost has to be lower than another by one part in this many, or the gain may be the sample's noise.
constexpr Cost kClearGain = 24;

bool is_clearly_lower(Cost cost, Cost other) { return cost <= other - other / kClearGain; }

Cost cost_of_planes(Bytes sample, size_t width) {
  Cost cost = 0;
  for (size_t k = 0; k < width; ++k) {
    huffman::Counts counts{};
    for (size_t i = k; i < sample.size(); i += width) ++counts[sample[i]];
    cost += huffman::source_entropy(counts);
  }
  return cost;
}

}  // namespace

void DifferenceChooser::start_block(const kernels::Kernel& kernel) {
  loops_ = &kernel.loops<kernels::DifferenceLoops>();
  guess_.reset();
}

std::optional<ElementGrid> DifferenceChooser::choose(Bytes bytes, const uint8_t* base, size_t offset,
                                                     std::optional<ElementGrid> known) {
  if (bytes.size() < kFewestBytes) return std::nullopt;
  const size_t skipped = -offset % kMaxWidth;
  const size_t whole_lines = (bytes.size() - skipped - kSpareBytes) / kLine;
  bytes_ = bytes.data() + skipped;
  base_ = base + skipped;
  lines_ = std::min(whole_lines, kMostLines);
  const size_t step = whole_lines / lines_;
  kernels::Jitter jitter;
  for (size_t i = 0; i < lines_; ++i)
    line_starts_[i] = (i * whole_lines / lines_ + (jitter.next() * step >> 16)) * kLine;

  if (known) return helps(*known) ? known : std::nullopt;
  if (guess_ && helps(*guess_)) return guess_;
  if (guess_ && offset < guessed_at_ + kGuessInterval) return std::nullopt;
  const ElementGrid grid = guess_grid();
  // A guess from a few lines is quick, and too unsure to be kept.
  if (lines_ == kMostLines) guess_ = grid, guessed_at_ = offset;
  return helps(grid) ? std::optional(grid) : std::nullopt;
}

Bytes DifferenceChooser::gather(const uint8_t* from, size_t phase, Sample& sample) const {
  for (size_t i = 0; i < lines_; ++i) std::memcpy(&sample[i * kLine], from + line_starts_[i] + phase, kLine);
  return {sample.data(), lines_ * kLine};
}

Cost DifferenceChooser::cost_of_differences(ElementGrid grid) const {
  Sample own{};
  Sample base{};
  const Bytes sample = gather(bytes_, grid.phase, own);
  loops_->subtract[grid.element.is_float][grid.element.log_width](own.data(), gather(base_, grid.phase, base).data(),
                                                                  sample.size(), own.data());
  return cost_of_planes(sample, grid.element.width());
}

bool DifferenceChooser::helps(ElementGrid grid) const {
  Sample own{};
  const Cost alone = cost_of_planes(gather(bytes_, grid.phase, own), grid.element.width());
  return is_clearly_lower(cost_of_differences(grid), alone);
}

ElementGrid DifferenceChooser::guess_grid() const {
  std::array<int, kMaxWidth> equal{};
  for (size_t i = 0; i < lines_; ++i) {
    const size_t start = line_starts_[i];
    for (size_t k = 0; k < kLine; ++k) equal[k % kMaxWidth] += bytes_[start + k] == base_[start + k] ? 1 : 0;
  }
  // An element's top byte changes least and its lowest most, so elements start where equal bytes fall off.
  const auto phase_for = [&](size_t width) {
    std::array<int, kMaxWidth> fall{};
    for (size_t k = 0; k < kMaxWidth; ++k) fall[k % width] += equal[(k - 1) % kMaxWidth] - equal[k];
    return static_cast<size_t>(std::max_element(fall.begin(), fall.begin() + width) - fall.begin());
  };

  std::optional<ElementGrid> best;
  Cost least = 0;
  const auto consider = [&](Element element) {
    const ElementGrid grid{element, phase_for(element.width())};
    const Cost cost = cost_of_differences(grid);
    if (!best || cost < least - least / (4 * kClearGain)) best = grid, least = cost;
  };
  // The commonest come first, and win a near tie. Integers differ from floats only where they are negative.
  for (const uint8_t log_width : {2, 1, 3}) consider({log_width, true});
  consider({best->element.log_width, false});
  consider({0, false});
  return *best;
}

}  // namespace hfb::block
