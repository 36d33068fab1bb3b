// The keys by which content is found in a base.
#include "kernels/base_loops.hpp"
#include "kernels/isa/target.hpp"
#include "kernels/loops/search/compare.hpp"

namespace hfb::kernels {
namespace {

constexpr size_t kVectorSize = sizeof(ByteVec<Target>);

// Each lane collects every kLanes-th bit, from the top down, and the lanes are then laid over each other.
void order_bits(const uint8_t* data, size_t words, uint64_t* bits) {
  using Signed = PlainVec<int64_t, kVectorSize>;
  using Unsigned = PlainVec<uint64_t, kVectorSize>;
  constexpr size_t kLanes = kVectorSize / sizeof(uint64_t);
  for (size_t word = 0; word < words; ++word) {
    Unsigned collected{};
    HFB_UNROLL
    for (size_t k = 0; k < kWord / kLanes; ++k, data += kVectorSize) {
      const auto number = read<Signed>(data);
      const auto next = read<Signed>(data + sizeof(uint64_t));
      // Two negative numbers are in the opposite order to their bits.
      const auto above = reinterpret_cast<Unsigned>(reinterpret_cast<Signed>(number > next) ^ (number & next));
      collected = collected >> kLanes | (above & uint64_t{1} << 63);
    }
    bits[word] = 0;
    HFB_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) bits[word] |= collected[lane] >> (kLanes - 1 - lane);
  }
}

void find_nearest(const uint64_t* pattern, const uint64_t* bits, size_t words, size_t first_place, Nearest& nearest) {
  const auto distance_at = [&](size_t word, size_t shift, size_t k) HFB_LAMBDA {
    const uint64_t window = bits[word + k] >> shift | bits[word + k + 1] << 1 << (kWord - 1 - shift);
    return static_cast<unsigned>(__builtin_popcountll(window ^ pattern[k]));
  };
  for (size_t word = 0; word + kPatternWords < words; ++word) {
    HFB_UNROLL
    for (size_t shift = 0; shift < kWord; ++shift) {
      unsigned distance = distance_at(word, shift, 0);
      if (HFB_LIKELY(distance > kWord / 3)) continue;
      for (size_t k = 1; k < kPatternWords; ++k) distance += distance_at(word, shift, k);
      nearest.next_distance = smaller(nearest.next_distance, larger(distance, nearest.distance));
      if (distance >= nearest.distance) continue;
      nearest.distance = distance;
      nearest.place = first_place + word * kWord + shift;
    }
  }
}

void mark_anchors(const uint8_t* data, size_t groups, uint16_t share, uint64_t* marks) {
  using Pairs = PlainVec<uint16_t, kVectorSize>;
  using SignedPairs = PlainVec<int16_t, kVectorSize>;
  const auto bound = static_cast<int16_t>(INT16_MAX - share);
  // All ones for each of the places 0, 2, 4 ... that is an anchor.
  const auto anchors_at = [&](const uint8_t* at) HFB_LAMBDA {
    const Pairs first = (read<Pairs>(at) + (read<Pairs>(at + 2) << 5)) * 0x9E37;
    const Pairs hash = (first ^ (read<Pairs>(at + 4) + (read<Pairs>(at + 6) << 3))) * 0x6A2D;
    return reinterpret_cast<Pairs>(reinterpret_cast<SignedPairs>(hash) > bound);
  };
  for (size_t group = 0; group < groups; ++group, data += kAnchorGroup) {
    alignas(kAnchorGroup) uint8_t flags[kAnchorGroup];
    HFB_UNROLL
    for (size_t at = 0; at < kAnchorGroup; at += kVectorSize) {
      write(flags + at, (anchors_at(data + at) & 0x00FF) | (anchors_at(data + at + 1) & 0xFF00));
    }
    marks[group] = Target::differs(flags, Target::splat(uint8_t{0}));
  }
}

}  // namespace

template <>
const BaseLoops& built_loops<BaseLoops, Target::kId>() {
  static constexpr BaseLoops kLoops{order_bits, find_nearest, mark_anchors, common_length<Target>};
  return kLoops;
}

}  // namespace hfb::kernels
