// The loops that take one array of elements from another, and add it back.
#pragma once

#include "kernels/plane_loops.hpp"

namespace hfb::kernels {

// Both are indexed by whether the elements are floats, and by log2 of their width. `size` counts bytes, and is a whole
// number of elements. They are exact.
struct DifferenceLoops {
  void (*subtract[2][kWidths])(const uint8_t* elements, const uint8_t* base, size_t size, uint8_t* differences);
  void (*add[2][kWidths])(const uint8_t* differences, const uint8_t* base, size_t size, uint8_t* elements);
};

}  // namespace hfb::kernels
