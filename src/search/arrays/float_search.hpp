// Finds arrays of floats that are integers divided by a power of ten or of two, such as prices. Bytes read as such
// floats only at the right offset, so this finds where the elements start even when comparing neighbours cannot.
#pragma once

#include <optional>

#include "search/arrays/extent.hpp"

namespace hfb::filter {

enum class Radix : uint8_t { ten, two };

// Returns the layout of such an array, if the extent holds one. The extent must have at least 64 bytes.
std::optional<Layout> find_fractions(const Extent& extent, Radix radix);

}  // namespace hfb::filter
