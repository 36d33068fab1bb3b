// The loops that look for repeats. All positions count from the start of the block, and all of these are exact.
#pragma once

#include "kernels/kernel.hpp"

namespace hfb::kernels {

inline constexpr uint32_t kShortestMatch = 4;

// The `length` bytes at `start` are those that lie `distance` before them.
struct Match {
  uint32_t start;
  uint32_t length;
  uint32_t distance;
};

// A search tries the distances of up to this many matches before the one that it is looking for.
inline constexpr size_t kMatchesLookedBack = 4;

// A row holds the latest positions of one hash, with a further byte of the hash for each. It is a ring: the last tag is
// not a tag, but the index of the newest entry.
inline constexpr uint32_t kRowEntries = 32;

// What a search keeps from one call to the next within a block. The tables start as zeros.
struct SearchState {
  const uint8_t* block;
  uint32_t* positions;  // by hash: 2^bits of them
  uint32_t* second;     // for `paired`, as many again; for `rows`, 2^bits bytes of tags
  unsigned bits;
  unsigned hashed;    // how many bytes a hash covers: 4 to 8
  unsigned depth;     // for `rows`: the most candidates to try at a position; for `staged`: its places' spacing
  unsigned patience;  // for `rows`: how many later positions may offer a better match
  uint32_t indexed;   // for `rows` and `distant`: the tables hold the positions before this one
};

// Appends to `out` matches that lie in [from, to), in order and without overlap, and returns the new end of the list.
// The kMatchesLookedBack entries before `out` must have distances from 1 to max(from, 1).
using Search = Match* (*)(SearchState& state, uint32_t from, uint32_t to, Match* out);

// The `distant` search finds nothing shorter.
inline constexpr uint32_t kShortestDistant = 32;

// Each space of this many bytes has one anchor, at a place that its contents decide. So the copies of a repeat tend
// to have their anchors at the same place, however far apart they are.
inline constexpr size_t kAnchorSpacing = 1024;

struct SearchLoops {
  Search greedy;   // one table, and the first match that it offers
  Search staged;   // one table, of positions that their content picks, and no branch for each match
  Search paired;   // one table for long matches and one for short ones
  Search rows;     // many candidates, priced, and a look at the next positions
  Search distant;  // long matches only, at any distance, from a table of every 16th position

  // Moves each of `count` positions from the start of a space to its anchor. One more byte is read after a space.
  // Anchors are at even places unless `any_place`, which takes twice as long.
  void (*find_anchors)(const uint8_t* block, size_t count, bool any_place, uint32_t* anchors);

  // How many of the first `most` bytes of `a` and `b` agree.
  size_t (*common_length)(const uint8_t* a, const uint8_t* b, size_t most);
};

}  // namespace hfb::kernels
