// The kinds of data block.
#pragma once

#include <cstdint>

namespace hfb::block {

// The values are those of the block header's kind field. block/block.cpp is the one place that tells them apart.
// 2, 5 and 63 are never used: released golden files have them as their examples of an unknown kind.
enum class Kind : uint8_t { stored = 0, coded = 1, extended = 3, against_base = 4, rows = 6, rows_against_base = 7 };

constexpr bool needs_base(Kind kind) { return kind == Kind::against_base || kind == Kind::rows_against_base; }

// The kind of a block against a base, from that of its inner payload. Release 1.1 would call an inner kind that it does
// not know corrupt, so rows show in the block's own kind.
constexpr Kind against_base_with(Kind inner) {
  return inner == Kind::rows ? Kind::rows_against_base : Kind::against_base;
}

}  // namespace hfb::block
