// The one price by which the encoder compares ways to code the same bytes: their bits, plus their time.
#pragma once

#include "codec/planes/entropy.hpp"

namespace hfb::search {

using huffman::Cost;
using huffman::kBit;

// What a byte costs when it is stored.
inline constexpr Cost kStored = 8 * kBit;

// The time that a way still has to take, in coding and decoding, beyond that of plain Huffman coding. Time that a
// search has already spent does not count.
using Ticks = int64_t;

// Each doubling of an element's width, and the differences that are taken while it is split into planes.
inline constexpr Ticks kWidthTime = 1;
inline constexpr Ticks kDeltaTime = 2;
// One step of an array, which is a pass over it each way.
inline constexpr Ticks kPassTime = 13;
// Taking records apart, or indexing values.
inline constexpr Ticks kDetourTime = 52;
// Copying matches.
inline constexpr Ticks kMatchTime = 10;
// Putting columns back together as rows, which takes up to twice as long as copying matches does.
inline constexpr Ticks kRowTime = 110;

// People judge a size by its ratio to another, so a tick is paid for with a share of the size, not with so many bits.
struct Rate {
  Cost divisor;  // a tick has to save one part in this many

  [[nodiscard]] constexpr Cost price(Cost bits, Ticks time) const { return bits + bits * time / divisor; }
  [[nodiscard]] constexpr Cost bits(Cost price, Ticks time) const { return price * divisor / (divisor + time); }
};

// What a way is expected to make of each byte.
struct Estimate {
  Cost bits = kStored;
  Cost doubt = 0;  // how many fewer bits it might really take
  Ticks time = 0;

  [[nodiscard]] constexpr Cost price(Rate rate) const { return rate.price(bits, time); }
  [[nodiscard]] constexpr Cost least_price(Rate rate) const { return rate.price(bits - doubt, time); }
};

// The cost for each byte, when `original` bytes become `coded`.
constexpr Cost cost_of(size_t coded, size_t original) {
  return static_cast<Cost>(coded) * kStored / static_cast<Cost>(original);
}

}  // namespace hfb::search
