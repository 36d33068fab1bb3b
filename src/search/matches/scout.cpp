#include "search/matches/scout.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "codec/matches/segment.hpp"

namespace hfb::match {
namespace {

using huffman::Cost;
using kernels::kAnchorSpacing;

// An anchor is entered under a hash of this many bytes from it on, and under one of 6 bytes around it. The long hash
// keeps a far repeat from being forgotten for a short one that is nearer.
constexpr size_t kLongHash = 16;
constexpr size_t kBefore = 2;

// A repeat that saves this much is worth cutting out of an array.
constexpr Cost kLongSaving = 8 * kSequencePrice;
constexpr size_t kLongRepeat = 48;

// The searches find what is nearer or shorter by themselves, and often in a better way.
constexpr size_t kFarDistance = 32 << 10;
constexpr size_t kFarLength = 1024;

// A shorter stretch has too few anchors to spare any.
constexpr size_t kFewestSkimmed = 64;

// Four entries for each anchor, so that few are lost.
unsigned table_bits(size_t block_size) {
  return static_cast<unsigned>(std::bit_width(block_size / kAnchorSpacing)) + 1;
}

}  // namespace

struct Scout::Repeat {
  size_t start = 0;
  size_t length = 0;
  size_t distance = 0;
};

size_t Scout::memory_bound(size_t block_size) { return 2 * sizeof(uint32_t) << table_bits(block_size); }

void Scout::start_block(const kernels::Kernel& kernel, Bytes block) {
  loops_ = &kernel.loops<kernels::SearchLoops>();
  block_ = block;
  bits_ = 0;
  saw_long_repeat_ = false;
}

// An entry is a position, which is below 2^26, and 6 more bits of the hash, which spare most compares.
Scout::Repeat Scout::repeat_at(size_t at, size_t from, size_t to) {
  constexpr unsigned kTagBits = 6;
  const uint8_t* const block = block_.data();
  const auto earlier = [&](size_t table, uint64_t hash) -> size_t {
    const auto tag = static_cast<uint32_t>(hash >> (64 - bits_ - kTagBits)) % (1U << kTagBits);
    const uint32_t entry =
        std::exchange(tables_[2 * (hash >> (64 - bits_)) + table], static_cast<uint32_t>(at) << kTagBits | tag);
    return entry % (1U << kTagBits) == tag ? entry >> kTagBits : 0;
  };
  constexpr uint64_t kOdd = 0x9E3779B185EBCA87;
  const size_t long_source =
      earlier(0, (load_le<uint64_t>(block + at) * kOdd + load_le<uint64_t>(block + at + 8)) * kOdd);
  const size_t short_source = earlier(1, (load_le<uint64_t>(block + at - kBefore) << 16) * kOdd);
  const size_t source = long_source != 0 ? long_source : short_source;
  if (source == 0 || source >= at || at < from) return {};
  const size_t after = loops_->common_length(block + at, block + source, to - at);
  size_t before = 0;
  const size_t room = std::min(at - from, source);
  while (before + 8 <= room && std::memcmp(block + at - before - 8, block + source - before - 8, 8) == 0) before += 8;
  while (before < room && block[at - before - 1] == block[source - before - 1]) ++before;
  return {at - before, before + after, at - source};
}

Outlook Scout::look(size_t from, size_t to, Cost cost, bool any_distance, bool may_skim) {
  if (bits_ == 0) {
    tables_.assign(size_t{2} << table_bits(block_.size()), 0);
    bits_ = table_bits(block_.size());
  }
  far_repeats_.clear();
  Outlook outlook;
  // An even start keeps the pairs of an array the same in every stretch.
  const size_t first = (from + kBefore + 1) / 2 * 2;
  if (to < first + kLongHash) return outlook;
  const size_t spaces = (to - first - kLongHash) / kAnchorSpacing;
  std::array<uint32_t, kMaxSegment / kAnchorSpacing> anchors;
  // Skimming takes one of each two spaces, at random so that no period can hide from it.
  const size_t step = may_skim && !saw_long_repeat_ && spaces >= kFewestSkimmed ? 2 : 1;
  kernels::Jitter jitter(static_cast<uint32_t>(first));
  outlook.anchors = spaces / step;
  for (size_t i = 0; i < outlook.anchors; ++i) {
    anchors[i] = static_cast<uint32_t>(first + (i * step + (jitter.next() * step >> 16)) * kAnchorSpacing);
  }
  loops_->find_anchors(block_.data(), outlook.anchors, any_distance, anchors.data());

  // No byte is compared as part of two repeats, which keeps the time linear.
  size_t covered = from;
  bool worth_cutting = false;
  for (const size_t at : std::span(anchors).first(outlook.anchors)) {
    const Repeat repeat = repeat_at(at, covered, to);
    if (at < covered) {
      outlook.long_repeats += worth_cutting ? 1 : 0;
      continue;
    }
    if (repeat.length == 0) continue;
    covered = repeat.start + repeat.length;
    // Runs of one value cost next to nothing as sparse planes, whatever the rest of the stretch costs.
    const bool is_run = std::memcmp(&block_[at], &block_[at + kLongHash / 2], kLongHash / 2) == 0;
    const Cost saving = is_run ? 0 : static_cast<Cost>(repeat.length) * cost;
    worth_cutting = repeat.length >= kLongRepeat && saving >= kLongSaving;
    if (worth_cutting) {
      ++outlook.long_repeats;
    } else if (saving > kSequencePrice) {
      ++outlook.short_repeats;
    }
    if (repeat.length >= kFarLength && repeat.distance >= kFarDistance) {
      far_repeats_.push_back({static_cast<uint32_t>(repeat.start), static_cast<uint32_t>(repeat.length),
                              static_cast<uint32_t>(repeat.distance)});
    }
  }
  // Skimming sees a rare repeat only if it also saw its source, so half as often.
  outlook.short_repeats = std::min(step * outlook.short_repeats, outlook.anchors - outlook.long_repeats);
  saw_long_repeat_ = saw_long_repeat_ || outlook.long_repeats != 0;
  outlook.far_repeats = far_repeats_;
  return outlook;
}

}  // namespace hfb::match
