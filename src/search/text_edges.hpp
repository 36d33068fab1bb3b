// Finds where text meets binary data, as between the members of a tar file. The filters' chooser compares columns of
// bytes and often sees no change there, but the two sides want quite different treatment.
#pragma once

#include "base/bytes.hpp"

namespace hfb::block {

// The length of the first part of `window`: all of it, unless a long stretch of the other kind follows.
size_t length_before_edge(Bytes window);

}  // namespace hfb::block
