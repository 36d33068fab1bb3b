// Tells text from arrays at a glance, so that text need not wait for a search for arrays to fail.
#pragma once

#include "base/bytes.hpp"

namespace hfb::filter {

// Both take at least this many bytes.
inline constexpr size_t kShortestText = 128;

// Text has no control characters but white space, and a byte that continues a character of UTF-8 comes soon after one
// that starts it. Up to half of it may be zeros.
bool looks_like_text(Bytes bytes);

// Words among runs of zeros, as in a tar file of small files. By its counts alone that is a sparse array.
bool looks_like_padded_text(Bytes bytes);

}  // namespace hfb::filter
