// The loops that find new content in a base. All of them are exact.
#pragma once

#include "kernels/kernel.hpp"

namespace hfb::kernels {

// The bytes that decide whether a place is an anchor.
inline constexpr size_t kAnchorBytes = 8;
// Anchors are marked for this many places at a time.
inline constexpr size_t kAnchorGroup = 64;

// A pattern of order bits is this many words long.
inline constexpr size_t kPatternWords = 4;

// The two places where a pattern differs least from a longer series of bits.
struct Nearest {
  size_t place = 0;  // of the best
  unsigned distance = 0;
  unsigned next_distance = 0;
};

struct BaseLoops {
  // Takes `data` as 64-bit numbers with a sign and a magnitude, as floats have. Bit i of `bits` tells whether number i
  // is above number i + 1. It fills `words` words, and so reads 64 * words + 1 numbers.
  void (*order_bits)(const uint8_t* data, size_t words, uint64_t* bits);

  // Tries `pattern` at each bit of `bits` where it fits, and updates `nearest`. Places are counted from `first_place`.
  // Only those count where the pattern's first word differs in less than a third of its bits.
  void (*find_nearest)(const uint64_t* pattern, const uint64_t* bits, size_t words, size_t first_place,
                       Nearest& nearest);

  // Sets a bit for each place whose hash is among the `share` highest of 65536. It fills `groups` words, and so reads
  // kAnchorGroup * groups + kAnchorBytes - 1 bytes. Zeros are never an anchor.
  void (*mark_anchors)(const uint8_t* data, size_t groups, uint16_t share, uint64_t* marks);

  // How many bytes are equal from the start.
  size_t (*common_length)(const uint8_t* a, const uint8_t* b, size_t most);
};

}  // namespace hfb::kernels
