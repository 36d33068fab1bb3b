// Decides from a sample whether bytes that differ from the base are better coded as differences, and of what elements.
#pragma once

#include <array>
#include <optional>

#include "codec/against_base/base.hpp"
#include "codec/planes/entropy.hpp"
#include "kernels/difference_loops.hpp"
#include "search/price.hpp"

namespace hfb::block {

// A type of element, and where the elements lie. They start at the offsets in the block for which offset % width ==
// phase.
struct ElementGrid {
  Element element;
  size_t phase = 0;

  [[nodiscard]] size_t gap_to_element(size_t offset) const { return (phase - offset) & (element.width() - 1); }
};

class DifferenceChooser {
 public:
  // Fewer bytes do not pay for the headers of their planes.
  static constexpr size_t kFewestBytes = 64;

  void start_block(const kernels::Kernel& kernel, search::Rate rate);

  // `bytes` start at `offset` in the block, and `base` is as long. `declared` is what a header says of the elements,
  // which is one candidate among the others. Gives nothing if the bytes are better coded alone.
  std::optional<ElementGrid> choose(Bytes bytes, const uint8_t* base, size_t offset,
                                    std::optional<ElementGrid> declared);

 private:
  // A sample is made of lines, which start at multiples of the greatest width. The spare bytes after each line let
  // it be read in any phase.
  static constexpr size_t kLine = 32;
  static constexpr size_t kSpareBytes = kernels::kMaxWidth;
  static constexpr size_t kMostLines = 48;
  using Sample = std::array<uint8_t, kLine * kMostLines>;

  // Remembers that `element` was the cheapest way to code bytes of some `kind`, as found at `offset`. The kind is the
  // type that a header declares, or else the type that the bytes appear to have.
  struct Guess {
    Element kind;
    Element element;
    size_t offset;
  };

  void take_sample(Bytes bytes, const uint8_t* base, size_t offset);
  [[nodiscard]] Bytes gather(const uint8_t* from, size_t phase, Sample& sample) const;
  [[nodiscard]] ElementGrid grid_for(Element element) const;
  [[nodiscard]] search::Cost price_of_differences(ElementGrid grid) const;
  [[nodiscard]] bool helps(ElementGrid grid) const;
  [[nodiscard]] Element cheapest_element() const;

  const kernels::DifferenceLoops* loops_ = nullptr;
  search::Rate rate_{1};
  std::vector<Guess> guesses_;

  // The bytes that are being judged.
  const uint8_t* bytes_ = nullptr;
  const uint8_t* base_ = nullptr;
  size_t size_ = 0;
  std::array<size_t, kMostLines> line_starts_{};
  size_t lines_ = 0;
  std::optional<ElementGrid> declared_;
  std::array<int, kernels::kMaxWidth> equal_{};  // how many bytes of the sample are as in the base, by their phase
};

}  // namespace hfb::block
