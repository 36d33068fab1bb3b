// Finds floats that are integers over a fixed divisor. They show at one phase only, even where their low bytes are too
// regular for differences to tell.
#pragma once

#include <optional>

#include "search/arrays/extent.hpp"

namespace hfb::filter {

enum class Radix : uint8_t { ten, two };

// The layout of an array of them, if the extent holds one. It has at least 64 bytes.
std::optional<Layout> find_fractions(const Extent& extent, Radix radix);

}  // namespace hfb::filter
