#include "search/base/difference_chooser.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "codec/against_base/layout.hpp"
#include "search/base/texture.hpp"

namespace hfb::block {
namespace {

using huffman::Cost;
using kernels::kMaxWidth;

// Guessing the type of the elements takes as long as coding about 32 KiB. So when a guess stops helping, a new one is
// made only if the old one is at least this many bytes back.
constexpr size_t kGuessInterval = 512 << 10;

// Differences take a pass over the base in each direction.
constexpr search::Ticks kBaseTime = search::kPassTime;
// The headers of a plane and of its first piece.
constexpr size_t kPlaneOverhead = 8;

// A price from a sample may be off by about one part in this many. So a type of element has to be that much cheaper to
// be chosen over a likelier one.
constexpr Cost kSampleDoubt = 96;

Cost cost_of_planes(Bytes sample, size_t width) {
  Cost cost = 0;
  for (size_t k = 0; k < width; ++k) {
    huffman::Counts counts{};
    for (size_t i = k; i < sample.size(); i += width) ++counts[sample[i]];
    cost += huffman::source_entropy(counts);
  }
  return cost;
}

// Guesses the width of the floats from how many bytes in each word of 8 look like the top byte of a float.
Element apparent_element(Bytes bytes) {
  const Look look = look_at(bytes.subspan(bytes.size() / 2));
  if (look.texture != Texture::numbers) return {};
  const int tops = std::popcount(look.phases);
  return {static_cast<uint8_t>(tops == 1 ? 3 : tops == 2 ? 2 : 1), true};
}

}  // namespace

void DifferenceChooser::start_block(const kernels::Kernel& kernel, search::Rate rate) {
  loops_ = &kernel.loops<kernels::DifferenceLoops>();
  rate_ = rate;
  guesses_.clear();
}

std::optional<ElementGrid> DifferenceChooser::choose(Bytes bytes, const uint8_t* base, size_t offset,
                                                     std::optional<ElementGrid> declared) {
  if (bytes.size() < kFewestBytes) return std::nullopt;
  declared_ = declared;
  take_sample(bytes, base, offset);
  const auto if_it_helps = [&](Element element) {
    const ElementGrid grid = grid_for(element);
    return helps(grid) ? std::optional(grid) : std::nullopt;
  };

  const Element kind = declared ? declared->element : apparent_element(bytes);
  const auto guess = std::ranges::find(guesses_, kind, &Guess::kind);
  if (guess != guesses_.end()) {
    const std::optional<ElementGrid> grid = if_it_helps(guess->element);
    if (grid || offset < guess->offset + kGuessInterval) return grid;
    guesses_.erase(guess);
  }
  // A guess from a few lines is too unsure to be kept, or to overrule a header.
  if (lines_ < kMostLines) return if_it_helps(declared ? declared->element : cheapest_element());
  guesses_.push_back({kind, cheapest_element(), offset});
  return if_it_helps(guesses_.back().element);
}

void DifferenceChooser::take_sample(Bytes bytes, const uint8_t* base, size_t offset) {
  const size_t skipped = -offset % kMaxWidth;
  const size_t whole_lines = (bytes.size() - skipped - kSpareBytes) / kLine;
  bytes_ = bytes.data() + skipped;
  base_ = base + skipped;
  size_ = bytes.size();
  lines_ = std::min(whole_lines, kMostLines);
  const size_t step = whole_lines / lines_;
  kernels::Jitter jitter;
  for (size_t i = 0; i < lines_; ++i)
    line_starts_[i] = (i * whole_lines / lines_ + (jitter.next() * step >> 16)) * kLine;

  static_assert(kMostLines * kLine / kMaxWidth <= UINT8_MAX, "each byte of a word counts for one phase");
  uint64_t equal = 0;
  for (size_t i = 0; i < lines_; ++i) {
    for (size_t at = line_starts_[i]; at < line_starts_[i] + kLine; at += kMaxWidth) {
      equal += mark_nonzero_bytes(load_le<uint64_t>(bytes_ + at) ^ load_le<uint64_t>(base_ + at)) ^ kEachByte;
    }
  }
  for (size_t k = 0; k < kMaxWidth; ++k) equal_[k] = static_cast<int>(equal >> 8 * k & 0xFF);
}

Bytes DifferenceChooser::gather(const uint8_t* from, size_t phase, Sample& sample) const {
  for (size_t i = 0; i < lines_; ++i) std::memcpy(&sample[i * kLine], from + line_starts_[i] + phase, kLine);
  return {sample.data(), lines_ * kLine};
}

// Finds where the elements start. An element's top byte is most often equal to the base's and its lowest byte least
// often, so they start where the count of equal bytes drops most.
ElementGrid DifferenceChooser::grid_for(Element element) const {
  const size_t width = element.width();
  if (declared_ && width <= declared_->element.width()) return {element, declared_->phase % width};
  std::array<int, kMaxWidth> fall{};
  for (size_t k = 0; k < kMaxWidth; ++k) fall[k % width] += equal_[(k - 1) % kMaxWidth] - equal_[k];
  return {element, static_cast<size_t>(std::max_element(fall.begin(), fall.begin() + width) - fall.begin())};
}

Cost DifferenceChooser::price_of_differences(ElementGrid grid) const {
  Sample own{};
  Sample base{};
  const Bytes sample = gather(bytes_, grid.phase, own);
  loops_->subtract[grid.element.is_float][grid.element.log_width](own.data(), gather(base_, grid.phase, base).data(),
                                                                  sample.size(), own.data());
  return rate_.price(cost_of_planes(sample, grid.element.width()),
                     kBaseTime + grid.element.log_width * search::kWidthTime);
}

bool DifferenceChooser::helps(ElementGrid grid) const {
  Sample own{};
  const Cost alone = cost_of_planes(gather(bytes_, grid.phase, own), grid.element.width());
  const auto headers =
      static_cast<Cost>(BaseStretch::kPlacedSize + kPlaneOverhead * grid.element.width()) * search::kStored;
  const Cost share_of_headers = headers * static_cast<Cost>(lines_ * kLine) / static_cast<Cost>(size_);
  return price_of_differences(grid) + share_of_headers <
         rate_.price(alone, grid.element.log_width * search::kWidthTime);
}

Element DifferenceChooser::cheapest_element() const {
  std::optional<Element> best;
  Cost least = 0;
  const auto consider = [&](Element element) {
    if (best && declared_ && element == declared_->element) return;
    const Cost price = price_of_differences(grid_for(element));
    if (!best || price < least - least / kSampleDoubt) best = element, least = price;
  };
  // The likeliest come first, and win a near tie. Integers differ from floats only where they are negative.
  if (declared_) consider(declared_->element);
  for (const uint8_t log_width : {2, 1, 3}) consider({log_width, true});
  consider({best->log_width, !best->is_float});
  consider({0, false});
  return *best;
}

}  // namespace hfb::block
