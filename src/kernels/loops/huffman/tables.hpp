// The passes over all 256 symbols that making a table takes. For a short input they cost as much as the coding.
#pragma once

#include "kernels/huffman_loops.hpp"
#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

struct AllSymbols {
  alignas(64) uint8_t of[kSymbols];
};

constexpr AllSymbols kAllSymbols = [] {
  AllSymbols symbols{};
  for (unsigned i = 0; i < kSymbols; ++i) symbols.of[i] = static_cast<uint8_t>(i);
  return symbols;
}();

// One pass for each length that is in use. There are few of those, and a pass needs no counters to wait on.
template <class Isa>
void sort_by_length(const uint8_t* lengths, uint8_t* sorted, uint16_t* ends) {
  uint8_t longest = 0;
  for (size_t i = 0; i < kSymbols; ++i) longest = larger(longest, lengths[i]);
  HFB_ASSERT(longest <= kMaxLength);
  uint8_t* end = sorted;
  ends[0] = 0;
  for (uint8_t length = 1; length <= longest; ++length) {
    HFB_UNROLL
    for (size_t i = 0; i < kSymbols; i += kWord) {
      const uint64_t mask = ~Isa::differs(lengths + i, Isa::splat(length));
      if (mask != 0) Isa::keep_ones(kAllSymbols.of + i, mask, end);
    }
    ends[length] = static_cast<uint16_t>(end - sorted);
  }
  for (size_t length = longest + 1; length <= kMaxLength; ++length) ends[length] = static_cast<uint16_t>(end - sorted);
}

}  // namespace
}  // namespace hfb::kernels
