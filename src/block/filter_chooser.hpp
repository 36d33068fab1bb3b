// Finds the filter, the element width and the phase of each part of a block, from samples.
#pragma once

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
  FilterChooser(Bytes block, const Settings& settings) : block_(block), settings_(settings) {}

  // The longest stretch from `start` that one choice suits. It ends at `limit` at the latest.
  Stretch next(size_t start, size_t limit);

 private:
  struct Verdict {
    Roughness roughness;
    Choice choice;
  };

  Stretch next_alike(size_t start, size_t limit);
  [[nodiscard]] bool allows(Filter filter) const;
  [[nodiscard]] Choice choose(const FilterSample& sample) const;
  [[nodiscard]] Choice try_everything(const FilterSample& sample) const;

  Bytes block_;
  Settings settings_;
  std::optional<Verdict> last_;
  std::optional<Stretch> read_ahead_;
};

}  // namespace hfb::block
