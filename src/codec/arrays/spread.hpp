// Picks the places of a sample.
#pragma once

#include <algorithm>

#include "kernels/histogram.hpp"

namespace hfb::filter {

// Calls visit(k, place) for `count` places below `limit`, which is not 0. They are in order and evenly spread, but
// irregular, since a regular stride would resonate with rows and records.
template <class Visit>
void for_each_spread(size_t count, size_t limit, Visit visit) {
  kernels::Jitter jitter(1);
  const size_t gap = (limit << 16) / std::max<size_t>(count, 1);
  for (size_t k = 0; k < count; ++k) visit(k, ((k << 16) + jitter.next()) * gap >> 32);
}

}  // namespace hfb::filter
