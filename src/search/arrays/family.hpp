// The family of filters and arrays. It always proposes a plain filter, if only the one that changes nothing, and it
// proposes a plan of steps where it finds one that is cheaper.
#pragma once

#include "search/arrays/filter_search.hpp"
#include "search/arrays/planner.hpp"
#include "search/family.hpp"

namespace hfb::search {

class ArrayFamily final : public Family {
 public:
  // The arguments must last until the next call.
  Family& start(const Span& span, const filter::Effort& effort, const filter::Options& options);

  void propose(const Stretch& stretch, std::vector<Candidate>& candidates) override;
  size_t write(const Stretch& stretch, const Candidate& candidate) override;
  void settle(const Candidate& candidate, bool kept, Cost bits) override;

 private:
  // Describes the stretch on which a search was last run. Its result is used again for later stretches that look
  // similar and are not much longer.
  struct Basis {
    filter::Roughness roughness{};
    size_t trusted_for = 0;

    [[nodiscard]] bool covers(const Stretch& stretch, int tolerated) const {
      return stretch.size() <= trusted_for && distance(stretch.roughness, roughness) <= tolerated;
    }
  };

  void search(const Stretch& stretch);

  const Span* span_ = nullptr;
  const filter::Effort* effort_ = nullptr;
  filter::Options options_;
  filter::Planner planner_;
  filter::PricedFilter filter_;
  filter::PricedPlan plan_;
  Basis filter_basis_;
  Basis plan_basis_;
};

}  // namespace hfb::search
