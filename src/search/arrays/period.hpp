// Finds the distances at which bytes resemble earlier ones: the size of a record, and the length of a row.
#pragma once

#include "codec/arrays/array.hpp"

namespace hfb::filter {

// Both take a stretch of at least this size.
inline constexpr size_t kShortestSearched = 2048;

// Returns the size of the records in a stretch, which is a multiple of `width` up to kMaxRecord. It returns 0 unless
// bytes that far apart differ less than unrelated bytes do, by more than one part in `divisor`.
size_t find_period(const kernels::Kernel& kernel, Bytes stretch, size_t width, int divisor);

// The likeliest count of records in a row, up to `most`. 0 if no count stands out.
size_t find_row(const kernels::Kernel& kernel, Bytes stretch, size_t record_size, size_t most);

}  // namespace hfb::filter
