#include "choose/against_base_encoder.hpp"

#include <algorithm>

#include "choose/levels.hpp"

namespace hfb::block {
namespace {

using search::Cost;
using search::kStored;

// A block depends on the base only if that saves one part in this many of its size alone, and one in this many of its
// original size. The second keeps out blocks that cost next to nothing either way, such as zeros.
constexpr size_t kLeastShareOfCoded = 64;
constexpr size_t kLeastShareOfOriginal = 1024;

// The sample that shows how bytes would code alone.
constexpr size_t kTrialSize = 16 << 10;
// A sample of noise is right to one part in this many.
constexpr Cost kDoubtOfNoise = 64;
// Arrays and rows seldom make bytes more than this many times smaller than they are without.
constexpr Cost kBestOfArrays = 2;
// What matches leave is scraps if it is less than one part in this many of the block.
constexpr size_t kScrapsShare = 12;

// An element's differences take several planes, each of which is even throughout and holds only a part of its bits. So
// each gets one table, from a thinner sample.
constexpr huffman::Tuning kDifferenceTuning = [] {
  huffman::Tuning tuning = huffman::kUsual;
  tuning.least_chunk = tuning.most_chunk = huffman::kMaxPlane;
  tuning.error_divisor = 100;
  tuning.table_time = 192;
  tuning.branch_price = huffman::kBit / 24;
  return tuning;
}();

size_t least_saving(size_t original, size_t alone) {
  return std::max(original / kLeastShareOfOriginal, alone / kLeastShareOfCoded);
}

size_t size_at(Cost density, size_t bytes) { return static_cast<size_t>(density * static_cast<Cost>(bytes) / kStored); }

// The search for arrays and rows can take longer than all that is done with the base.
Settings hasty(Settings settings) {
  settings.level = std::min(settings.level, kFastestMatchingLevel);
  return settings;
}

Kind kind_of(const std::optional<Payload>& payload) { return payload ? payload->kind : Kind::stored; }

}  // namespace

AgainstBaseEncoder::AgainstBaseEncoder(PayloadEncoder& payloads)
    : payloads_(payloads), finder_(writer_, [this](size_t at) {
        const size_t size = std::min(kTrialSize, src_.size());
        has_matched_ = true;
        return estimate_alone(src_.subspan(std::min(at, src_.size() - size), size), hasty(*settings_)).bits;
      }) {}

std::optional<AgainstBaseEncoder::Result> AgainstBaseEncoder::encode(const kernels::Kernel& kernel,
                                                                     const Settings& settings, Alignment& alignment,
                                                                     Bytes src, uint64_t offset, MutableBytes dst,
                                                                     Checksum& checksum) {
  kernel_ = &kernel;
  settings_ = &settings;
  src_ = src;
  has_matched_ = false;
  const Level& level = level_of(settings);
  writer_.start_block(kernel, &level.entropy == &huffman::kUsual ? kDifferenceTuning : level.entropy, src, dst);
  finder_.write_block(kernel, level.rate, alignment, src, offset, checksum);
  const std::optional<size_t> outer_size = writer_.close();
  if (!outer_size) return std::nullopt;

  // What has no chance is dropped before the rest of the block is coded.
  const Cover cover = measure_cover();
  if (cover.filled < *outer_size + least_saving(src.size(), 0)) return std::nullopt;
  const search::Estimate density = estimate_cover(cover, *outer_size);
  const size_t least_alone = size_at(density.bits - density.doubt, filled_length(src));
  if (cover.filled < *outer_size + least_saving(src.size(), least_alone)) return std::nullopt;

  const Bytes alone = writer_.gather_alone(alone_room_);
  const MutableBytes room = writer_.inner_room();
  std::optional<Payload> inner;
  // The scraps between matches are no array, and only the higher levels have time to look for one.
  const bool is_scraps = has_matched_ && alone.size() < src.size() / kScrapsShare && !level.works_on_scraps;
  if (room.size() >= DifferenceChooser::kFewestBytes) {
    inner = payloads_.encode(kernel, is_scraps ? hasty(settings) : settings, alone, room, nullptr);
  }
  if (!inner && alone.size() > room.size()) return std::nullopt;
  if (!inner) std::ranges::copy(alone, room.begin());
  const size_t inner_size = inner ? inner->size : alone.size();
  const size_t size = *outer_size + inner_size;

  // The search knows little of matches or smooth values, which the block may have alone. Where the sample leaves doubt,
  // the whole block is coded both ways.
  const auto is_worthwhile = [&](size_t without) { return size + least_saving(src.size(), without) <= without; };
  size_t without = inner_size + size_at(density.bits, cover.filled);
  if (src.size() <= 2 * kTrialSize || !is_worthwhile(without - size_at(density.doubt, cover.filled))) {
    const MutableBytes other = alone_room_.take(src.size());
    const std::optional<Payload> whole = payloads_.encode(kernel, settings, src, other, nullptr);
    without = whole ? whole->size : src.size();
    if (!is_worthwhile(without)) {
      std::memcpy(dst.data(), whole ? other.data() : src.data(), without);
      return Result{kind_of(whole), without};
    }
  }
  writer_.finish(kind_of(inner), inner_size, checksum.value());
  return Result{against_base_with(kind_of(inner)), size, cover.size, without - size};
}

AgainstBaseEncoder::Cover AgainstBaseEncoder::measure_cover() {
  Cover cover;
  parts_.clear();
  size_t begin = 0;
  for (const BaseStretch& stretch : writer_.stretches()) {
    const size_t end = begin + stretch.size;
    for (size_t at = begin; stretch.way != BaseStretch::Way::alone && at < end; at += 2 * kTrialSize) {
      const Bytes part = src_.subspan(at, std::min(2 * kTrialSize, end - at));
      cover.size += part.size();
      cover.filled += filled_length(part);
      parts_.push_back({part, cover.filled});
    }
    begin = end;
  }
  return cover;
}

// The sample is of covered bytes alone, since those are often the ones that would cost least anyway.
search::Estimate AgainstBaseEncoder::estimate_cover(const Cover& cover, size_t cost) {
  const MutableBytes room = sample_room_.take(kTrialSize);
  size_t size = 0;
  auto part = std::ranges::lower_bound(parts_, (cover.filled + 1) / 2, {}, &Part::filled_so_far);
  for (; part != parts_.end() && size < room.size(); ++part) {
    const Bytes rest = part->bytes.subspan(blank_length(kernel_->loops<kernels::BaseLoops>(), part->bytes));
    // Whole words keep the elements in phase.
    const size_t taken = std::min(rest.size(), room.size() - size) / kWordSize * kWordSize;
    std::copy_n(rest.begin(), taken, room.begin() + static_cast<ptrdiff_t>(size));
    size += taken;
  }
  if (size == 0) return {.doubt = kStored};
  if (has_matched_) {
    const search::Estimate rough = estimate_alone(room.first(size), hasty(*settings_));
    const Cost least = std::min(rough.bits - rough.doubt, kStored / 4) / kBestOfArrays;
    if (cost + least_saving(src_.size(), 0) < size_at(least, cover.filled)) return {rough.bits, rough.bits - least};
  }
  return estimate_alone(room.first(size), *settings_);
}

// What each byte that is not blank costs alone. Data that shrinks to less than half has a structure, of which a sample
// shows only a little. The whole usually takes two thirds as much, and the more the sample shrinks, the less it may
// take.
search::Estimate AgainstBaseEncoder::estimate_alone(Bytes sample, const Settings& settings) {
  const auto payload = payloads_.encode(*kernel_, settings, sample, alone_room_.take(sample.size()), nullptr);
  const size_t filled = std::max<size_t>(filled_length(sample), 1);
  const Cost bits = std::min(search::cost_of(payload ? payload->size : sample.size(), filled), kStored);
  if (bits > kStored / 2) return {bits, bits / kDoubtOfNoise};
  return {bits * 2 / 3, bits * 2 / 3 - bits * bits / kStored / 2};
}

}  // namespace hfb::block
