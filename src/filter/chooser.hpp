// Finds the filter, the element width and the phase of each part of a block, from samples.
#pragma once

#include <functional>
#include <optional>

#include "filter/options.hpp"
#include "filter/sample.hpp"

namespace hfb::filter {

struct Stretch {
  size_t end;  // in the block
  Choice choice;
  // About what the choice makes of each original byte, for weighing it against matches.
  huffman::Cost cost = 8 * huffman::kBit;
};

class Chooser {
 public:
  // The size that a stretch from `start` really codes to. Only the thorough search asks.
  using Trial = std::function<size_t(size_t start, const Stretch& stretch)>;

  Chooser(Bytes block, const Options& options, Trial trial)
      : block_(block), options_(options), trial_(std::move(trial)) {}

  // The longest stretch from `start` that one choice suits. It ends at `limit` at the latest.
  Stretch next(size_t start, size_t limit);

 private:
  struct Verdict {
    Choice choice;
    huffman::Cost cost;  // for each byte
    size_t trusted_for;  // the longest later stretch that may take it over
  };

  Stretch next_alike(size_t start, size_t limit);
  [[nodiscard]] bool allows(Filter filter) const;
  [[nodiscard]] Verdict choose(const Sample& sample) const;
  [[nodiscard]] Stretch try_everything(size_t start, size_t end) const;

  Bytes block_;
  Options options_;
  Trial trial_;
  Verdict last_{};
  Roughness last_roughness_{};
  std::optional<Stretch> read_ahead_;
};

}  // namespace hfb::filter
