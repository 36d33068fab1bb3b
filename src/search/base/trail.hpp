// Follows equal bytes both ways from a place where the block meets the base, across edits that move nothing, such as
// the times in a tar's headers.
#pragma once

#include "search/base/edits.hpp"

namespace hfb::block {

// Returns the range around `seed`, within `limits`, that saves most, and lists its edits. Under `shift`, all of
// `limits` must lie within the base's file. `density` is what a byte costs when it is coded alone. It reads the range,
// and a bounded number of bytes beyond each end.
Range follow_trail(Scene& scene, size_t seed, Shift shift, Range limits, search::Cost density,
                   std::vector<Edit>& edits);

}  // namespace hfb::block
