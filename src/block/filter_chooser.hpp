// Finds the filter, the element width and the phase of each part of a block, from samples.
#pragma once

#include <functional>
#include <optional>

#include "block/block.hpp"
#include "block/filter_sample.hpp"

namespace hfb::block {

struct Stretch {
  size_t end;  // in the block
  Choice choice;
};

class FilterChooser {
 public:
  // The size that a stretch from `start` really codes to. Only the best effort asks.
  using Trial = std::function<size_t(size_t start, const Stretch& stretch)>;

  FilterChooser(Bytes block, const Settings& settings, Trial trial)
      : block_(block), settings_(settings), trial_(std::move(trial)) {}

  // The longest stretch from `start` that one choice suits. It ends at `limit` at the latest.
  Stretch next(size_t start, size_t limit);

 private:
  struct Verdict {
    Choice choice;
    size_t trusted_for;  // the longest later stretch that may take it over
  };

  Stretch next_alike(size_t start, size_t limit);
  [[nodiscard]] bool allows(Filter filter) const;
  [[nodiscard]] Verdict choose(const FilterSample& sample) const;
  [[nodiscard]] Choice try_everything(size_t start, size_t end) const;

  Bytes block_;
  Settings settings_;
  Trial trial_;
  Verdict last_{};
  Roughness last_roughness_{};
  std::optional<Stretch> read_ahead_;
};

}  // namespace hfb::block
