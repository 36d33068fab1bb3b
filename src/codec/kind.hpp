// The kinds of data block.
#pragma once

#include <cstdint>

namespace hfb::block {

// The values are those of the block header's kind field. block/block.cpp is the one place that tells them apart.
// 2 is never used: a released golden file has it as its example of an unknown kind.
enum class Kind : uint8_t { stored = 0, coded = 1, extended = 3, against_base = 4 };

}  // namespace hfb::block
