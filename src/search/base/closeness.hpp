// How much closer words of the content are to those of the base than to their own neighbours. That is about what
// coding them as differences would save, and it is about nothing for unrelated numbers, however they are spread.
#pragma once

#include "search/base/texture.hpp"

namespace hfb::block {

// A gain is in 16ths of a bit for each word.
inline constexpr int kGainOfBit = 16;

struct Closeness {
  int gain = 0;
  int words = 0;  // the words that differ from the next one; no others are measured
  int equal = 0;  // how many of those words are equal to the base's
};

// `base` is as long as `bytes`. Both start with a word.
Closeness closeness_of(Bytes bytes, const uint8_t* base);

// These take bytes that are close to the base at one end, with about this `gain`, and not at the other end. They return
// the offset where that changes. The first is for a close part that comes first, and the second for one that comes
// last.
size_t end_of_closeness(Bytes bytes, const uint8_t* base, int gain);
size_t start_of_closeness(Bytes bytes, const uint8_t* base, int gain);

}  // namespace hfb::block
