// The keys of an index. The base and the new content pick their places by the bytes alone, so where they hold the same
// they pick the same.
//
// An order key tells for each of 48 words in a row whether it is above the next. A slight change to floats seldom
// alters that, whatever their width and sign. An anchor's key is a hash of 32 bytes, and finds only equal ones.
#pragma once

#include <vector>

#include "search/base/texture.hpp"

namespace hfb::block {

struct Key {
  uint64_t hash;
  uint64_t place;
};

// The bytes that `words` words of order bits are made from.
constexpr size_t order_span(size_t words) { return (64 * words + 1) * kWordSize; }

// On average, one in this many words of noisy numbers starts an order key.
inline constexpr size_t kOrderSpacing = 28;

// Appends up to `most` keys for the words that start with `bytes`, whose place is `place`.
void append_order_keys(const kernels::BaseLoops& loops, Bytes bytes, uint64_t place, size_t most,
                       std::vector<Key>& keys);

// Smooth numbers mostly rise or mostly fall, which tells little of where they are. Words that end some bytes below the
// top wrap around, and tell more. This gives the fewest such bytes that will do, for words that start with `bytes`.
size_t telling_depth(const kernels::BaseLoops& loops, Bytes bytes);

inline constexpr size_t kAnchorKeySize = 32;
inline constexpr size_t kWidestAnchorSpacing = size_t{1} << 16;

// Appends a key for about one place in `spacing`, which is a power of two from 4 up. They are `least_gap` or more
// apart.
void append_anchor_keys(const kernels::BaseLoops& loops, Bytes bytes, uint64_t place, size_t spacing, size_t least_gap,
                        std::vector<Key>& keys);

}  // namespace hfb::block
