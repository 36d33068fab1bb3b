#include "search/base/vicinity.hpp"

namespace hfb::block {
namespace {

using kernels::kPatternWords;

// How far it looks to each side. That takes about as long as coding the same number of bytes.
constexpr int64_t kRadius = 32 << 10;
constexpr size_t kMostWords = (2 * kRadius + kPatternSize) / kWordSize / 64;

// Of the pattern's 256 bits, the nearest of some thousand unrelated places still differs in about this many.
constexpr unsigned kChanceDistance = 96;

}  // namespace

std::optional<Shift> search_vicinity(Scene& scene, size_t at, Shift shift) {
  const auto in_file = [&](int64_t distance) -> uint64_t {
    const int64_t offset = static_cast<int64_t>(shift.offset_of(at)) + distance;
    return std::clamp<int64_t>(offset, 0, static_cast<int64_t>(shift.file->name().size));
  };
  const uint64_t begin = in_file(-kRadius);
  const size_t size = in_file(kRadius + kPatternSize) - begin;
  if (size < 2 * kPatternSize) return std::nullopt;
  const Bytes base = scene.read({shift.file, begin}, size);

  // Numbers may be aligned differently on each side of the middle.
  unsigned phases = 0;
  for (const size_t from : {size / 4, size / 2, size - size / 4}) {
    const Bytes rest = base.subspan(from / kWordSize * kWordSize);
    const Look look = look_at(rest.subspan(blank_length(scene.loops(), rest)));
    if (look.texture == Texture::numbers) phases |= look.phases;
  }

  const Bytes numbers = scene.bytes({at, at + kPatternSize});
  const size_t skipped = (kWordSize - telling_depth(scene.loops(), numbers)) % kWordSize;
  std::array<uint64_t, kPatternWords> pattern;
  scene.loops().order_bits(&numbers[skipped], kPatternWords, pattern.data());

  kernels::Nearest nearest{0, kChanceDistance, kChanceDistance};
  std::array<uint64_t, kMostWords> bits;
  constexpr size_t kPlacesPerPhase = 64 * kMostWords;
  for (; phases != 0; phases &= phases - 1) {
    const size_t phase = (std::countr_zero(phases) + skipped) % kWordSize;
    const size_t words = ((size - phase) / kWordSize - 1) / 64;
    scene.loops().order_bits(&base[phase], words, bits.data());
    scene.loops().find_nearest(pattern.data(), bits.data(), words, phase * kPlacesPerPhase, nearest);
  }
  if (4 * nearest.distance >= 3 * nearest.next_distance) return std::nullopt;
  const size_t found = nearest.place % kPlacesPerPhase * kWordSize + nearest.place / kPlacesPerPhase;
  return Shift::joining(at + skipped, {shift.file, begin + found});
}

}  // namespace hfb::block
