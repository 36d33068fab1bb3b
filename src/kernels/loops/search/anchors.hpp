// The anchor of a space is the pair of bytes with the largest hash.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/search_loops.hpp"

namespace hfb::kernels {
namespace {

// A space is read as rows of 32 pairs. The multiplier leaves the low bits of each hash zero, and those count the rows
// since then, so the largest number in a lane also tells where it was.
template <class Isa, size_t Shifts>
void find_anchors_at(const uint8_t* block, size_t count, uint32_t* anchors) {
  using Pairs = typename Isa::template Vec<uint16_t>;
  constexpr size_t kVectors = kWord / sizeof(Pairs);
  constexpr size_t kSteps = kAnchorSpacing / kWord * Shifts;
  const Pairs multiplier = Isa::splat(static_cast<uint16_t>(0x59D * kSteps));
  const Pairs one = Isa::splat(uint16_t{1});
  for (size_t i = 0; i < count; ++i) {
    const uint8_t* data = block + anchors[i];
    Pairs best[kVectors];
    HFB_UNROLL
    for (size_t step = 0; step < kSteps; ++step) {
      HFB_UNROLL
      for (size_t k = 0; k < kVectors; ++k) {
        const uint8_t* pairs = data + step / Shifts * kWord + step % Shifts + k * sizeof(Pairs);
        const Pairs hashes = Isa::template as<uint16_t>(Isa::load(pairs)) * multiplier;
        best[k] = step == 0 ? hashes : Isa::max(best[k] + one, hashes);
      }
    }
    uint16_t lanes[kWord / 2];
    HFB_UNROLL
    for (size_t k = 0; k < kVectors; ++k) {
      Isa::store(reinterpret_cast<uint8_t*>(lanes) + k * sizeof(Pairs), Isa::template as<uint8_t>(best[k]));
    }
    const size_t lane = Isa::place_of_largest(lanes);
    const size_t step = kSteps - 1 - lanes[lane] % kSteps;
    anchors[i] += static_cast<uint32_t>(step / Shifts * kWord + step % Shifts + 2 * lane);
  }
}

template <class Isa>
void find_anchors(const uint8_t* block, size_t count, bool any_place, uint32_t* anchors) {
  (any_place ? find_anchors_at<Isa, 2> : find_anchors_at<Isa, 1>)(block, count, anchors);
}

}  // namespace
}  // namespace hfb::kernels
