// Seeded data on which a glance points to the wrong method.
#pragma once

#include <array>
#include <string>

#include "support/arrays.hpp"

namespace samples {

// The numbers from 1 up, one on each line, each followed by `suffix`.
inline Data counting(size_t size, const std::string& suffix = "") {
  std::string text;
  for (size_t number = 1; text.size() < size; ++number) text += std::to_string(number) + suffix + "\n";
  return {text.begin(), text.begin() + static_cast<ptrdiff_t>(size)};
}

// FASTA: copies of one random genome, each with one base in 1,000 changed. A `line` of 0 leaves them unwrapped.
inline Data genomes(size_t size, uint64_t seed, size_t bases, size_t line) {
  Random random(seed);
  std::string genome(bases, 'A');
  for (char& base : genome) base = "ACGT"[random.below(4)];
  std::string text;
  for (size_t copy = 0; text.size() < size; ++copy) {
    std::string changed = genome;
    for (size_t i = 0; i < bases / 1000; ++i) {
      const size_t at = random.below(bases);
      changed[at] = "ACGT"[random.below(4)];
    }
    text += ">sample_" + std::to_string(copy) + "\n";
    const size_t step = line == 0 ? bases : line;
    for (size_t at = 0; at < bases; at += step) text += changed.substr(at, step) + "\n";
  }
  return {text.begin(), text.begin() + static_cast<ptrdiff_t>(size)};
}

// Rising 32-bit offsets in runs of 3 to 200, of which `recurring` in each hundred are a copy of an earlier run.
inline Data recurring_offsets(size_t size, uint64_t seed, unsigned recurring) {
  Random random(seed);
  std::vector<uint32_t> offsets;
  uint32_t next = 0;
  while (offsets.size() * 4 < size) {
    const size_t run = 3 + random.below(198);
    const bool recurs = offsets.size() > run && random.below(100) < recurring;
    const size_t from = recurs ? random.below(offsets.size() - run) : 0;
    for (size_t i = 0; i < run; ++i) {
      const uint32_t offset = recurs ? offsets[from + i] : next += 1 + static_cast<uint32_t>(random.below(60));
      offsets.push_back(offset);
    }
  }
  size_t i = 0;
  return elements(size, 4, [&] { return offsets[i++]; });
}

// The corners of the triangles of a rough surface, as float32. Each corner is shared by six triangles.
inline Data mesh(size_t size, uint64_t seed) {
  constexpr size_t kSide = 150;
  std::vector<uint32_t> numbers;
  const auto corner = [&](size_t x, size_t y) {
    Random random(seed + y * (kSide + 1) + x);
    for (const size_t place : {x, y, size_t{40}}) {
      numbers.push_back(std::bit_cast<uint32_t>(static_cast<float>(place * 4099 + random.below(1000)) / 4099));
    }
  };
  for (size_t square = 0; numbers.size() * 4 < size; ++square) {
    for (const unsigned k : {0, 1, 2, 1, 3, 2}) corner(square % kSide + k % 2, square / kSide + k / 2);
  }
  size_t i = 0;
  return elements(size, 4, [&] { return numbers[i++]; });
}

// Like machine code: a few hundred idioms of 3 to 14 bytes, the commonest far more often, with operands between them.
inline Data instructions(size_t size, uint64_t seed) {
  constexpr size_t kIdioms = 400;
  constexpr size_t kRoom = 16;
  Random random(seed);
  const Data idioms = skewed(kIdioms * kRoom, seed);
  Data code;
  while (code.size() < size) {
    const size_t idiom = random.below(1 + random.below(kIdioms));
    code.insert(code.end(), &idioms[idiom * kRoom], &idioms[idiom * kRoom + 3 + idiom % 12]);
    for (size_t i = 0; i < idiom % 3; ++i) code.push_back(static_cast<uint8_t>(random.next()));
    if (idiom % 3 == 2) code.insert(code.end(), 2, 0);
  }
  code.resize(size);
  return code;
}

}  // namespace samples
