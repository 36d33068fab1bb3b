// The block fuzzer's input: the original size in 3 bytes, then a coded payload.
#pragma once

#include <cstddef>

inline constexpr size_t kSizeBytes = 3;
inline constexpr size_t kSizeMask = (size_t{1} << 19) - 1;  // room for more than one segment
