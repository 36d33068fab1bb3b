// Tells the user what an input is when it is not hufblock data.
#pragma once

#include "base/bytes.hpp"

namespace hfb::container {

// Throws the Failure for an input whose first bytes are `start`, and which holds no frame.
[[noreturn]] void fail_foreign(Bytes start);

}  // namespace hfb::container
