// The loops that transform elements and deal their bytes to planes, and the reverse.
#pragma once

#include "kernels/kernel.hpp"

namespace hfb::kernels {

// The values are those of the format.
enum class Transform : uint8_t { none = 0, rotate = 1, delta = 2, zigzag = 3 };
inline constexpr size_t kTransforms = 3;  // that a filtered segment may have
inline constexpr size_t kArrayTransforms = 4;
inline constexpr size_t kWidths = 4;  // 1, 2, 4 and 8 bytes
inline constexpr size_t kMaxWidth = 8;

struct PlaneLoops {
  // n elements to and from their byte planes, by transform and by log2 of the width. Exact on the elements.
  // Planes of at least 2 * kSlack symbols need no slack between them.
  void (*to_planes[kArrayTransforms][kWidths])(const uint8_t* elements, size_t n, uint8_t* const* planes);
  void (*from_planes[kArrayTransforms][kWidths])(const uint8_t* const* planes, size_t n, uint8_t* elements);

  // The same for records of any size, with no transform. Exact on the records.
  void (*split_records)(const uint8_t* records, size_t size, size_t n, uint8_t* const* planes);
  void (*join_records)(const uint8_t* const* planes, size_t size, size_t n, uint8_t* records);
};

}  // namespace hfb::kernels
