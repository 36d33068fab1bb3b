// Invariants that the code relies on but does not check in a release build. They are checked wherever NDEBUG is not
// defined, which includes the sanitizer and fuzzing builds. Never use one for something that bad input can cause.
#pragma once

#include <cassert>

#define HFB_ASSERT(condition) assert(condition)
