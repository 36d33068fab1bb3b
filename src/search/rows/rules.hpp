// Picks the rule by which an array is predicted, from a sample.
#pragma once

#include "search/rows/workshop.hpp"

namespace hfb::rows {

// With the bits that the whole array is expected to take. A rule that takes time counts as a few more.
template <class Array>
struct Priced {
  Array array;
  Cost bits;
};

// Integer i is values[i], or values[through[i]] unless `through` is empty. It may go beside an array of the plan.
Priced<Numbers> best_rule(const Workshop& shop, const Plan& plan, std::span<const int64_t> values,
                          std::span<const uint32_t> through = {});

// How the things to be chosen from are numbered.
enum class Order { first_use, size };

Priced<Choices> best_rule(Workshop& shop, const Plan& plan, std::span<const uint32_t> values, size_t bound,
                          Order order);

// How many of `count` values to look at.
inline size_t sample_size(const Workshop& shop, size_t count, size_t least, size_t most) {
  return std::min(count, std::clamp(count / shop.tuning.sample, least, most));
}

// Calls visit(index) for the latest arrays that have `count` values, as many as the level tries.
template <class Array, class Visit>
void for_each_key(const Workshop& shop, const std::vector<Array>& arrays, size_t count, Visit visit) {
  // Nested tables put arrays of other lengths in between, but the look back must stay short.
  const size_t oldest = arrays.size() - std::min(arrays.size(), 8 * shop.tuning.keys);
  for (size_t index = arrays.size(), tried = 0; index-- > oldest && tried < shop.tuning.keys;) {
    if (arrays[index].values.size() == count && visit(index)) ++tried;
  }
}

}  // namespace hfb::rows
