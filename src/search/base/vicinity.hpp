// Looks for numbers near where a shift lays them, by trying every place. It needs no index, and unlike a key it also
// finds numbers that have changed by a third of their size, as an optimiser's momentum does in each step.
#pragma once

#include "search/base/scene.hpp"

namespace hfb::block {

// How many bytes of the block it looks for.
inline constexpr size_t kPatternSize = order_span(kernels::kPatternWords) + kWordSize;

// `at` must be the start of a word that ends with a float's top byte, and have kPatternSize bytes of the block after
// it. It gives nothing unless one place fits clearly better than all others, since the rows of a matrix may all
// resemble each other.
std::optional<Shift> search_vicinity(Scene& scene, size_t at, Shift shift);

}  // namespace hfb::block
