#include "search/base/keys.hpp"

#include <algorithm>
#include <array>

namespace hfb::block {
namespace {

constexpr size_t kOrderBits = 48;
constexpr uint64_t kOrderMask = (uint64_t{1} << kOrderBits) - 1;
// A key whose bits change less often comes from blank or smooth data, and would be found in too many places.
constexpr int kFewestTurns = 12;

// How many 64-bit words of order bits, or of marks for anchors, are made at a time.
constexpr size_t kBatch = 64;

// The greatest depth that telling_depth() tries. Further below its top, even a float of 8 bytes keeps little when it
// changes.
constexpr size_t kDeepest = 4;
constexpr size_t kDepthSampleWords = 4;

uint64_t mix(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 32;
}

// An order key starts wherever the order bits read 0, 0, 1, 1, 0. This marks those places in `low`. `high` has the bits
// that follow.
uint64_t key_starts(uint64_t low, uint64_t high) {
  const auto from = [&](unsigned k) { return low >> k | high << (64 - k); };
  return ~low & ~from(1) & from(2) & from(3) & ~from(4);
}

size_t order_words_in(Bytes bytes) { return bytes.size() < kWordSize ? 0 : (bytes.size() / kWordSize - 1) / 64; }

}  // namespace

void append_order_keys(const kernels::BaseLoops& loops, Bytes bytes, uint64_t place, size_t most,
                       std::vector<Key>& keys) {
  const size_t all_words = order_words_in(bytes);
  for (size_t first = 0; first < all_words; first += kBatch) {
    std::array<uint64_t, kBatch + 1> bits;
    const size_t words = std::min(all_words - first, bits.size());
    loops.order_bits(&bytes[first * 64 * kWordSize], words, bits.data());
    for (size_t word = 0; word < std::min(words, kBatch); ++word) {
      const bool is_last = word + 1 == words;
      const uint64_t high = is_last ? 0 : bits[word + 1];
      uint64_t starts = key_starts(bits[word], high) & (is_last ? ~uint64_t{0} >> (kOrderBits - 1) : ~uint64_t{0});
      for (; starts != 0; starts &= starts - 1) {
        const size_t bit = std::countr_zero(starts);
        const uint64_t key = (bits[word] >> bit | high << 1 << (63 - bit)) & kOrderMask;
        if (std::popcount(key ^ key >> 1) < kFewestTurns) continue;
        keys.push_back({mix(mix(0, key), 0), place + ((first + word) * 64 + bit) * kWordSize});
        if (--most == 0) return;
      }
    }
  }
}

size_t telling_depth(const kernels::BaseLoops& loops, Bytes bytes) {
  for (size_t depth = 0; depth <= kDeepest; ++depth) {
    const Bytes lower = bytes.subspan(std::min((kWordSize - depth) % kWordSize, bytes.size()));
    const size_t words = std::min(order_words_in(lower), kDepthSampleWords);
    std::array<uint64_t, kDepthSampleWords + 1> bits{};
    loops.order_bits(lower.data(), words, bits.data());
    size_t starts = 0;
    for (size_t word = 0; word < words; ++word) starts += std::popcount(key_starts(bits[word], bits[word + 1]));
    // The depth will do if it gives at least a quarter as many keys as noise would.
    if (starts >= words * 64 / kOrderSpacing / 4) return depth;
  }
  return 0;
}

void append_anchor_keys(const kernels::BaseLoops& loops, Bytes bytes, uint64_t place, size_t spacing, size_t least_gap,
                        std::vector<Key>& keys) {
  using kernels::kAnchorGroup;
  static_assert(kAnchorKeySize >= kernels::kAnchorBytes);
  if (bytes.size() < kAnchorKeySize) return;
  const size_t all_groups = (bytes.size() - kAnchorKeySize + 1) / kAnchorGroup;
  size_t allowed = 0;
  for (size_t first = 0; first < all_groups; first += kBatch) {
    std::array<uint64_t, kBatch> marks;
    const size_t groups = std::min(all_groups - first, kBatch);
    loops.mark_anchors(&bytes[first * kAnchorGroup], groups, kWidestAnchorSpacing / spacing, marks.data());
    // Listing the groups that have a mark spares a branch that cannot be predicted.
    uint64_t marked = 0;
    for (size_t group = 0; group < groups; ++group) marked |= uint64_t{marks[group] != 0} << group;
    while (marked != 0) {
      const size_t group = std::countr_zero(marked);
      const size_t at = (first + group) * kAnchorGroup + std::countr_zero(marks[group]);
      marks[group] &= marks[group] - 1;
      marked &= marked - uint64_t{marks[group] == 0};
      if (at < allowed) continue;
      allowed = at + least_gap;
      uint64_t hash = 0;
      for (size_t k = 0; k < kAnchorKeySize; k += kWordSize) hash = mix(hash, load_le<uint64_t>(&bytes[at + k]));
      keys.push_back({mix(hash, 0), place + at});
    }
  }
}

}  // namespace hfb::block
