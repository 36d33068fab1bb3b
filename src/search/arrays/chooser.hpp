// Finds the filter, the element width and the phase of each part of a block, from samples.
#pragma once

#include <functional>
#include <optional>

#include "search/arrays/planner.hpp"

namespace hfb::filter {

struct Stretch {
  size_t end;  // in the block
  Choice choice;
  // About what the choice makes of each original byte, for weighing it against matches.
  huffman::Cost cost = 8 * huffman::kBit;
  // If there is one, it takes the place of the choice.
  std::shared_ptr<const Plan> plan = nullptr;
};

class Chooser {
 public:
  // The size that a stretch from `start` really codes to. Only the thorough search asks.
  using Trial = std::function<size_t(size_t start, const Stretch& stretch)>;

  // Without a planner, which has been started for the block, there are only the plain filters.
  Chooser(Bytes block, const Options& options, Planner* planner, Trial trial);

  // The longest stretch from `start` that one choice suits. It ends at `limit` at the latest.
  Stretch next(size_t start, size_t limit);

 private:
  struct Verdict {
    Choice choice;
    huffman::Cost cost;  // for each byte
    size_t trusted_for;  // the longest later stretch that may take it over
  };

  struct Glance {
    size_t end;
    Roughness roughness;
  };

  // What the planner last made of a stretch.
  struct Planned {
    PricedPlan result;
    Roughness roughness;
    size_t trusted_for;
  };

  [[nodiscard]] Glance glance(size_t start, size_t limit, size_t most) const;
  Stretch next_alike(size_t start, size_t limit);
  [[nodiscard]] bool allows(Filter filter) const;
  [[nodiscard]] Verdict choose(const Sample& sample) const;
  Stretch choose_thoroughly(size_t start, size_t limit);
  [[nodiscard]] Stretch try_everything(size_t start, size_t end) const;

  Bytes block_;
  Options options_;
  Planner* planner_;
  Trial trial_;
  Verdict last_{};
  Planned planned_{};
  size_t unplanned_until_ = 0;
  Roughness last_roughness_{};
  std::optional<Stretch> read_ahead_;
};

}  // namespace hfb::filter
