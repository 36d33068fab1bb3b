// The keys of an index. Whether a place gets a key depends only on the bytes there. So where the base and the new
// content hold the same data, they have keys at the same places.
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

// Smooth numbers mostly rise or mostly fall, so their order bits look alike everywhere. Words that end a few bytes
// below a number's top byte wrap around, and their order tells places apart. This returns how many bytes below the top
// the words have to end, given that `bytes` starts with a word that ends with a top byte.
size_t telling_depth(const kernels::BaseLoops& loops, Bytes bytes);

inline constexpr size_t kAnchorKeySize = 32;
inline constexpr size_t kWidestAnchorSpacing = size_t{1} << 16;

// Appends a key for about one place in `spacing`, which is a power of two from 4 up. They are `least_gap` or more
// apart.
void append_anchor_keys(const kernels::BaseLoops& loops, Bytes bytes, uint64_t place, size_t spacing, size_t least_gap,
                        std::vector<Key>& keys);

}  // namespace hfb::block
