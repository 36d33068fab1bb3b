#include "search/base/indexer.hpp"

#include <algorithm>

namespace hfb::block {
namespace {

// A part is as large as a usual block, so that one thread decodes each block of an archive.
constexpr uint64_t kLeastPart = 1 << 20;
// A part has at least this many samples, so that they show which textures it holds.
constexpr uint64_t kSamplesPerPart = 8;

// The new content may lie at any offset from the base's words, so a sample gives keys for each of the eight ways to cut
// it into words.
constexpr size_t kSampleSize = order_span(2) + kWordSize - 1;
constexpr size_t kKeysPerPhase = 2;
constexpr size_t kKeysPerSample = kKeysPerPhase * kWordSize;

// Taking a sample costs as much as reading 8 KiB. A small base gets up to this many samples, which may cover all of it.
// A larger one is sampled at the usual spacing, at which building the index takes about a tenth of the time of
// compressing the base.
constexpr uint64_t kSamplesOfSmallBase = 4096;
constexpr uint64_t kUsualSampleSpacing = 16 << 10;

// Equal bytes are found once they are a few spacings long, and naming them pays only from about a hundred bytes on. So
// anchors need be no closer than this.
constexpr uint64_t kLeastAnchorSpacing = 32;
// The spacing of anchors is about the square root of the size, shifted right by this much, which gives the least
// spacing at 4 MiB. For a very large base, the memory budget makes it wider still.
constexpr unsigned kAnchorRootShift = 6;

// The base is scanned in pieces that stay in the second-level cache.
constexpr size_t kScanSize = 128 << 10;

uint64_t sample_spacing(uint64_t size) {
  constexpr uint64_t kMostSamples = kOrderIndexBudget / BaseIndex::kBytesPerKey / kKeysPerSample;
  const uint64_t for_time = std::clamp<uint64_t>(size / kSamplesOfSmallBase, kLookSize, kUsualSampleSpacing);
  return std::bit_ceil(std::max(for_time, size / kMostSamples + 1));
}

constexpr uint8_t bit_of(Texture texture) { return 1 << static_cast<unsigned>(texture); }

}  // namespace

Indexer::Indexer(const kernels::Kernel& kernel, const JoinedFiles& files, IndexKind kind, const BuiltIndex* order)
    : kernel_(kernel),
      files_(files),
      kind_(kind),
      order_(order),
      part_size_(std::max(kLeastPart, kSamplesPerPart * sample_spacing(files.size()))),
      built_{make_table(), {}} {}

bool Indexer::covers(size_t number) const {
  if (kind_ == IndexKind::order) return true;
  const uint8_t textures = order_->textures[number];
  const bool has_numbers = (textures & bit_of(Texture::numbers)) != 0;
  return kind_ == IndexKind::anchors_of_numbers ? has_numbers
                                                : !has_numbers || (textures & bit_of(Texture::bytes)) != 0;
}

BaseIndex Indexer::make_table() const {
  if (kind_ == IndexKind::order) {
    const uint64_t spacing = sample_spacing(files_.size());
    const uint64_t keys = (files_.size() / spacing + files_.count()) * kKeysPerSample;
    return {files_, spacing, std::min<uint64_t>(keys, kOrderIndexBudget / BaseIndex::kBytesPerKey)};
  }
  constexpr uint64_t kMostKeys = kAnchorIndexBudget / BaseIndex::kBytesPerKey;
  uint64_t size = 0;
  for (size_t number = 0; number < parts(); ++number) size += covers(number) ? end_of(number) - number * part_size_ : 0;
  const uint64_t for_time = uint64_t{1} << std::bit_width(size) / 2 >> kAnchorRootShift;
  const uint64_t spacing = std::bit_ceil(std::max({kLeastAnchorSpacing, for_time, size / kMostKeys + 1}));
  return {files_, spacing, size / spacing};
}

void Indexer::read(size_t number, Part& part, Buffer& scratch) const {
  if (!covers(number)) return;
  for (uint64_t place = number * part_size_, size = 0; place < end_of(number); place += size) {
    const BasePlace from = files_.locate(place);
    size = std::min(end_of(number) - place, from.file->name().size - from.offset);
    kind_ == IndexKind::order ? take_samples(place, from, size, part, scratch)
                              : take_anchors(place, from, size, part, scratch);
  }
}

void Indexer::add(const Part& part) {
  built_.table.add(part.keys);
  if (kind_ == IndexKind::order) built_.textures.push_back(part.textures);
}

// Each sample lies at a pseudo-random place in its interval, so that the samples do not all meet the same part of a
// page or a row.
void Indexer::take_samples(uint64_t place, BasePlace from, uint64_t size, Part& part, Buffer& scratch) const {
  const auto& loops = kernel_.loops<kernels::BaseLoops>();
  const uint64_t spacing = built_.table.spacing();
  for (uint64_t space = 0; space < size; space += spacing) {
    const uint64_t leeway = std::max<uint64_t>(std::min(spacing, size - space), kSampleSize) - kSampleSize;
    const uint64_t at = space + ((place + space) * 0x9E3779B97F4A7C15 >> 40) % (leeway + 1);
    const size_t length = std::min<uint64_t>(kSampleSize, size - at);
    const Bytes sample = from.file->read(kernel_, from.offset + at, length, scratch);
    const Texture texture = look_at(sample).texture;
    part.textures |= bit_of(texture);
    if (texture == Texture::blank) continue;
    for (size_t phase = 0; phase < kWordSize; ++phase) {
      append_order_keys(loops, sample.subspan(phase), place + at + phase, kKeysPerPhase, part.keys);
    }
  }
}

// Anchors cannot be more than kWidestAnchorSpacing apart. If the index needs them to be sparser, whole pieces of the
// base are skipped instead.
void Indexer::take_anchors(uint64_t place, BasePlace from, uint64_t size, Part& part, Buffer& scratch) const {
  const size_t spacing = std::min(built_.table.spacing(), kWidestAnchorSpacing);
  for (uint64_t at = 0; at < size; at += built_.table.spacing() / spacing * kScanSize) {
    const Bytes piece = from.file->read(kernel_, from.offset + at, std::min<uint64_t>(kScanSize, size - at), scratch);
    append_anchor_keys(kernel_.loops<kernels::BaseLoops>(), piece, place + at, spacing, spacing / 4, part.keys);
  }
}

}  // namespace hfb::block
