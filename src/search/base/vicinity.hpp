// Looks for numbers near where a shift lays them, by trying every place. It needs no index, and unlike a key it also
// finds numbers that have changed by a third of their size, as an optimiser's momentum does in each step.
#pragma once

#include "search/base/scene.hpp"

namespace hfb::block {

// The numbers that it takes.
inline constexpr size_t kPatternSize = order_span(kernels::kPatternWords) + kWordSize;

// A word that ends with a top byte starts at `at`, and kPatternSize bytes of the block follow. Gives nothing unless one
// place fits clearly better than all others, since the rows of a matrix may all resemble each other.
std::optional<Shift> search_vicinity(Scene& scene, size_t at, Shift shift);

}  // namespace hfb::block
