// The round-trip fuzzer's input. Random bytes have no structure for the encoder to find, so the input is a recipe:
// some options, and then parts that each add to the content or change it.
#pragma once

#include <hufblock/hufblock.hpp>

#include "container/frames.hpp"
#include "format/shapes.hpp"

namespace recipe {

using frames::Data;

// The places of the first bytes.
enum Choice : uint8_t { kLevel, kBlockSize, kFilter, kWidth, kCompat, kBase, kPieceSize, kChoiceCount };

// A part is four bytes: one of these or a shape, a size in two bytes, and a seed.
enum Part : uint8_t { kBytes = shapes::kShapeCount, kRepeat, kPatch, kPartCount };
inline constexpr size_t kPartSize = 4;

inline constexpr size_t kLargestContent = 600000;  // more than two segments

// Each choice keeps its default for most values of its byte, so that the automatic methods get most of the runs.
inline hufblock::Options options(const Data& input) {
  hufblock::Options chosen{.threads = 1, .level = 1U + input[kLevel] % 9};
  if (input[kBlockSize] >= 128) chosen.block_size = 4096 + 129 * (input[kBlockSize] - 128);
  if (input[kFilter] >= 224) chosen.filter = static_cast<hufblock::Filter>(1 + input[kFilter] % 4);
  chosen.compat = input[kCompat] >= 224;
  const bool takes_any_width = !chosen.compat && chosen.filter <= hufblock::Filter::none;
  if (input[kCompat] % 4 == 1) chosen.width = takes_any_width ? 1 + input[kWidth] : 1 << input[kWidth] % 4;
  return chosen;
}

inline Data content(const Data& input) {
  Data made;
  for (size_t at = kChoiceCount; at + kPartSize <= input.size() && made.size() < kLargestContent;) {
    const unsigned part = input[at] % kPartCount;
    const size_t number = frames::get(input, at + 1, 2);
    const uint8_t seed = input[at + 3];
    // Most sizes are small, to keep runs quick, but the largest few pass the end of a segment.
    const size_t size = number < 0xFF00 ? number % 16384 : (number - 0xFF00) * 1103;
    at += kPartSize;
    if (part < shapes::kShapeCount) {
      frames::append(made, shapes::make(part, size, seed));
    } else if (part == kBytes) {
      frames::append(made, frames::slice(input, at, at + seed));
      at += seed;
    } else if (!made.empty() && part == kRepeat) {
      const size_t distance = seed < 128 ? 1 + seed % made.size() : 1 + made.size() * (seed - 128) / 128;
      for (size_t i = 0; i < size; ++i) made.push_back(made[made.size() - distance]);
    } else if (!made.empty()) {
      made[made.size() - 1 - number % made.size()] ^= seed;
    }
  }
  return made;
}

// What the content is coded against: another version of it, which may be cut short. It is empty if there is no base.
inline Data base(const Data& input, const Data& content) {
  const size_t choice = input[kBase];
  if (choice < 192 || options(input).compat) return {};
  return frames::slice(shapes::revised(content, choice), 0, content.size() * (choice - 191) / 32);
}

// Whether the base is given as an archive of its own.
inline bool packs_base(const Data& input) { return input[kBase] >= 192 && input[kBase] % 2 == 0; }

}  // namespace recipe
