// Finds the plain filter, the element width and the phase of a stretch, from a sample.
#pragma once

#include "search/arrays/extent.hpp"
#include "search/arrays/options.hpp"
#include "search/price.hpp"
#include "search/sample.hpp"

namespace hfb::filter {

struct PricedFilter {
  Choice choice;
  search::Cost bits = search::kStored;         // for each byte
  bool is_sure = false;                        // whether later stretches that look alike may take it over
  search::Cost sparse_bits = search::kStored;  // as one sparse plane, with no filter
};

search::Ticks time_of(Filter filter);

// `glance` is the roughness that the survey measured for the extent (see search/sample.hpp). The sample has at most
// `most_runs` runs of 64 bytes.
PricedFilter find_filter(const Extent& extent, const Roughness& glance, const Options& options, search::Rate rate,
                         size_t most_runs);

}  // namespace hfb::filter
