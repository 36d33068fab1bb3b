// Seeded data of each shape that a method of coding is meant for.
#pragma once

#include "support/arrays.hpp"
#include "support/text.hpp"

namespace shapes {

using samples::Data;
using samples::Random;

enum Shape : uint8_t {
  kLog,
  kCopies,
  kDecimals,
  kMultiples,
  kFewValues,
  kSmooth,
  kChannels,
  kColours,
  kRecords,
  kWeights,
  kScattered,
  kShapeCount,
};

// Prices or temperatures, among which a few elements have arbitrary bits.
inline Data decimals(size_t size, Random& random) {
  const size_t width = 4 << random.below(2);
  double divisor = 1;
  for (uint64_t digits = random.below(5); digits != 0; --digits) divisor *= 10;
  const uint64_t step = uint64_t{2} << random.below(10);
  auto level = static_cast<int64_t>(random.below(100000)) - 20000;
  return samples::elements(size, width, [&]() -> uint64_t {
    if (random.below(200) == 0) return random.next();
    level += static_cast<int64_t>(random.below(2 * step + 1) - step);
    const double value = static_cast<double>(level) / divisor;
    return width == 8 ? std::bit_cast<uint64_t>(value) : std::bit_cast<uint32_t>(static_cast<float>(value));
  });
}

// Times that were rounded to a unit.
inline Data multiples(size_t size, Random& random) {
  const size_t width = 4 << random.below(2);
  const uint64_t unit = 3 + random.below(width == 8 ? 60000000000 : 1000);
  uint64_t time = random.next() >> (66 - 8 * width);
  return samples::elements(size, width, [&] { return time += unit * random.below(300); });
}

inline Data few_values(size_t size, Random& random) {
  const size_t width = 2 << random.below(3);
  std::vector<uint64_t> values(2 + random.below(uint64_t{4} << random.below(8)));
  for (uint64_t& value : values) value = random.next();
  return samples::elements(size, width, [&] { return values[random.below(values.size())]; });
}

// Interleaved signals, whose differences of some order are small.
inline Data signals(size_t size, size_t channels, size_t order, Random& random) {
  const size_t width = order == 1 ? 1 << random.below(3) : 4 << random.below(2);
  std::vector<uint64_t> sums(channels * order);
  for (size_t channel = 0; channel < channels; ++channel) sums[channel * order + order - 1] = random.next();
  size_t i = 0;
  return samples::elements(size, width, [&] {
    const size_t channel = i++ % channels;
    uint64_t value = random.below(15) - 7;
    for (size_t k = 0; k < order; ++k) value = sums[channel * order + k] += value;
    return value;
  });
}

// Pixels whose three channels are noisy, but close to each other.
inline Data colours(size_t size, Random& random) {
  uint64_t light = 0;
  return samples::elements(size, 3, [&] {
    light += random.below(41) - 20;
    const uint64_t green = light + 9 + random.below(3);
    return (light & 255) | (green & 255) << 8 | ((light + 30 + random.below(3)) & 255) << 16;
  });
}

// Up to 256 bytes of fields, each a signal of its own size and pace. A third of the tables are big-endian.
inline Data records(size_t size, Random& random) {
  struct Field {
    size_t size;
    uint64_t step, level;
  };
  constexpr size_t kSizes[] = {1, 2, 3, 4, 8};
  std::vector<Field> fields(1 + random.below(uint64_t{2} << random.below(5)));
  for (Field& field : fields) field = {kSizes[random.below(5)], uint64_t{1} << random.below(11), random.next()};
  const bool big_endian = random.below(3) == 0;
  Data data;
  for (size_t i = 0; data.size() < size; ++i) {
    Field& field = fields[i % fields.size()];
    field.level += random.below(2 * field.step + 1) - field.step;
    for (size_t k = 0; k < field.size; ++k) data.push_back(field.level >> 8 * (big_endian ? field.size - 1 - k : k));
  }
  data.resize(size);
  return data;
}

// The seed also chooses the shape's widths, scales and counts.
inline Data make(unsigned shape, size_t size, uint64_t seed) {
  Random random(seed);
  const uint64_t choice = random.below(60);
  switch (shape % kShapeCount) {
    case kLog:
      return samples::log_lines(size, seed);
    case kCopies:
      return samples::copies(size, seed, 3 + choice % 10, 4 + choice / 4);
    case kDecimals:
      return decimals(size, random);
    case kMultiples:
      return multiples(size, random);
    case kFewValues:
      return few_values(size, random);
    case kSmooth:
      return signals(size, 1, 2 + choice % 2, random);
    case kChannels:
      return signals(size, 2 + choice % 15 * (choice < 45 ? 1 : 20), 1, random);
    case kColours:
      return colours(size, random);
    case kRecords:
      return records(size, random);
    case kWeights:
      return samples::weights(size, 2 << choice % 3, seed);
    default:
      return samples::scattered(size, 4 + choice * choice, seed);
  }
}

// A later version of `old`: stretches that are the same, nudged, and new.
inline Data revised(Data old, uint64_t seed) {
  Random random(seed);
  for (size_t at = 0; at < old.size();) {
    const size_t end = std::min(old.size(), at + 8 * (1 + random.below(1 + old.size() / 32)));
    const uint64_t way = random.below(3);
    if (way == 0) std::ranges::copy(samples::log_lines(end - at, seed + at), old.begin() + at);
    for (size_t i = at; way == 1 && i < end; i += 4) old[i] += random.below(5) - 2;
    at = end;
  }
  return old;
}

}  // namespace shapes
