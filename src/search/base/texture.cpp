#include "search/base/texture.hpp"

#include <algorithm>
#include <array>

#include "base/bits.hpp"

namespace hfb::block {
namespace {

// The bits of a float's top byte that its neighbours share most often: the high ones of the exponent.
constexpr uint64_t kSteadyBits = 0x70 * kEachByte;

// In an array of floats, those bits stay the same from word to word more often in a top byte than in the byte after it.
// Data counts as numbers if the difference is at least one word in this many. For float16, which has the fewest bits of
// exponent, it is about two in five.
constexpr int kLeastFall = 4;

// Fewer words that are not blank tell nothing of elements.
constexpr int kFewestElements = 16;

// filled_length looks at about this many words.
constexpr size_t kFillSamples = 24;

}  // namespace

Look look_at(Bytes sample) {
  static_assert(kLookSize / kWordSize <= UINT8_MAX, "each byte of a word counts for one phase");
  const size_t size = std::min(sample.size(), kLookSize);
  uint64_t changes = 0;
  int words = 0;
  for (size_t at = 0; at + 2 * kWordSize <= size; at += kWordSize) {
    const uint64_t change = load_le<uint64_t>(&sample[at]) ^ load_le<uint64_t>(&sample[at + kWordSize]);
    changes += ((change & kSteadyBits) + kSteadyBits) >> 7 & kEachByte;
    words += change != 0 ? 1 : 0;
  }
  if (words == 0) return {};

  const auto changes_at = [&](size_t k) { return static_cast<int>(changes >> 8 * (k % kWordSize) & 0xFF); };
  std::array<int, kWordSize> falls{};
  for (size_t k = 0; k < kWordSize; ++k) falls[k] = changes_at(k) - changes_at(k + kWordSize - 1);
  Look look{.phase = static_cast<uint8_t>(std::ranges::max_element(falls) - falls.begin())};
  const int fall = falls[look.phase];
  for (size_t k = 0; k < kWordSize; ++k) look.phases |= 2 * falls[k] >= fall ? 1 << k : 0;
  look.texture = words >= kFewestElements && fall * kLeastFall >= words ? Texture::numbers : Texture::bytes;
  return look;
}

size_t blank_length(const kernels::BaseLoops& loops, Bytes bytes) {
  if (bytes.size() <= kWordSize) return bytes.size();
  const size_t repeated = loops.common_length(bytes.data(), &bytes[kWordSize], bytes.size() - kWordSize);
  return repeated == bytes.size() - kWordSize ? bytes.size() : repeated / kWordSize * kWordSize;
}

size_t filled_length(Bytes bytes) {
  const size_t pairs = std::max<size_t>(bytes.size() / kWordSize, 1) - 1;
  if (pairs == 0) return bytes.size();
  // The step is odd, so that the sample does not meet the same part of every page or row.
  const size_t step = pairs / kFillSamples | 1;
  size_t tried = 0;
  size_t filled = 0;
  for (size_t i = step / 2; i < pairs; i += step, ++tried) {
    filled += load_le<uint64_t>(&bytes[i * kWordSize]) != load_le<uint64_t>(&bytes[(i + 1) * kWordSize]) ? 1 : 0;
  }
  return bytes.size() * filled / std::max<size_t>(tried, 1);
}

}  // namespace hfb::block
