// The seeded blocks that crosscheck.cpp codes. They are the same on every platform.
#pragma once

#include <cfenv>
#include <string>
#include <vector>

#include "block/block.hpp"
#include "container/frames.hpp"
#include "format/shapes.hpp"
#include "support/tables.hpp"

namespace crosscheck {

using hfb::block::FilterChoice;
using hfb::block::kBestLevel;
using hfb::block::kDefaultLevel;
using hfb::block::kFastestLevel;
using samples::Data;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

struct Case {
  std::string name;
  Data data;
  hfb::block::Settings settings{};
  Data base{};                    // empty if there is none
  hfb::block::Element element{};  // of the base; a width of one byte leaves the encoder to find it
  int rounding = FE_TONEAREST;    // these two are the modes of the side that checks
  bool flushes_to_zero = false;
};
using Cases = std::vector<Case>;

// How the names of methods start. The cases must reach every one, even the quick ones.
inline constexpr const char* kMethods[] = {
    "none",      "sparse",    "planes:",      "float:",       "delta:",       "matches",
    "decimal:4", "decimal:8", "multiple:",    "predict:",     "dictionary:",  "records",
    "base:same", "base:int:", "base:float:2", "base:float:4", "base:float:8", "rows"};

inline Data walk(size_t size, unsigned width) { return samples::walk(size, width, 60, size); }

// They start at an offset that is no multiple of their width.
inline Data weights(size_t size, unsigned width) { return Data(width / 2) + samples::weights(size, width, size); }

inline Data sparse(size_t size, unsigned one_in) { return samples::scattered(size, one_in, size); }

// A few values are common, so the many others get long codes.
inline Data long_tailed(size_t size) {
  samples::Random random(size);
  Data data(size);
  for (uint8_t& byte : data) byte = static_cast<uint8_t>(random.below(uint64_t{2} << random.below(8)) * 37);
  return data;
}

inline Data mixture(size_t size) {
  return samples::skewed(size, 1) + weights(size, 2) + sparse(size, 50) + long_tailed(size) + walk(size, 4) +
         samples::uniform(size, 2) + samples::log_lines(size, 3) + shapes::make(shapes::kDecimals, size, 4);
}

// Thousandths, among which are subnormals, signalling NaNs and arbitrary bits.
inline Data decimals(size_t size, unsigned width) {
  samples::Random random(size);
  const uint64_t infinity = width == 8 ? 0x7FF0'0000'0000'0000 : 0x7F80'0000;
  int64_t level = 0;
  return samples::elements(size, width, [&]() -> uint64_t {
    const uint64_t odd_ones[] = {random.below(1000), infinity + 1, random.next()};
    if (random.below(50) == 0) return odd_ones[random.below(3)];
    level += static_cast<int64_t>(random.below(1401)) - 700;
    return width == 8 ? std::bit_cast<uint64_t>(static_cast<double>(level) / 1000)
                      : std::bit_cast<uint32_t>(static_cast<float>(level) / 1000);
  });
}

// Sixteen arbitrary values, in no order.
inline Data labels(size_t size, unsigned width) {
  samples::Random random(size);
  return samples::elements(size, width, [&] { return samples::Random(random.below(16)).next(); });
}

inline void add_automatic(Cases& cases, size_t size, unsigned level) {
  const auto add = [&](const char* name, Data data) { cases.push_back({name, std::move(data), {.level = level}}); };
  add("text", samples::skewed(size, size));
  add("long tail", long_tailed(size));
  for (const unsigned symbols : {1, 2, 4, 16, 64, 100, 200, 256}) add("uniform", samples::uniform(size, size, symbols));
  for (const unsigned one_in : {8, 100}) add("sparse", sparse(size, one_in));
  for (const unsigned width : {1, 2, 4, 8}) add("walk", walk(size, width));
  for (const unsigned width : {2, 4, 8}) add("weights", weights(size, width));
}

inline void add_forced(Cases& cases, size_t size, unsigned level) {
  for (const auto filter : {FilterChoice::none, FilterChoice::planes, FilterChoice::floats, FilterChoice::delta}) {
    for (const unsigned width : {1, 2, 4, 8}) {
      cases.push_back({"walk", walk(size + width, width), {level, filter, width}});
    }
  }
}

inline void add_matches(Cases& cases, size_t size) {
  for (unsigned level = kFastestLevel + 1; level <= kBestLevel; ++level) {
    cases.push_back({"log", samples::log_lines(size, level), {.level = level}});
    if (level <= kDefaultLevel) cases.push_back({"prose", samples::prose(size, level), {.level = level}});
    cases.push_back({"table", samples::any_table(size + 16384, level), {.level = level}});
    cases.push_back({"copies", samples::copies(size, level, 2 + level, 2 * level), {.level = level}});
  }
}

inline void add_arrays(Cases& cases, size_t size, unsigned level, unsigned seeds) {
  for (const unsigned width : {2, 4, 8}) cases.push_back({"labels", labels(4 * size, width), {.level = level}});
  for (unsigned shape = shapes::kDecimals; shape <= shapes::kRecords; ++shape) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
      const std::string name = "shape " + std::to_string(shape) + " from seed " + std::to_string(size + seed);
      cases.push_back({name, shapes::make(shape, size, size + seed), {.level = level}});
    }
  }
}

inline void add_float_modes(Cases& cases, size_t size) {
  for (const unsigned width : {4, 8}) {
    const Data data = decimals(size, width);
    for (const int rounding : {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
      for (const bool flush : {false, true}) {
        cases.push_back({.name = "decimals", .data = data, .rounding = rounding, .flushes_to_zero = flush});
      }
    }
  }
}

// The first quarter is the base's, and the elements of the rest differ a little. Some integers change their sign.
inline void add_bases(Cases& cases, size_t size) {
  for (const uint8_t log_width : {0, 1, 2, 3}) {
    const size_t width = size_t{1} << log_width;
    const Data base = log_width == 0 ? samples::uniform(size, size) : samples::weights(size, width, size);
    samples::Random random(size);
    Data data = base;
    for (size_t at = size / 32 * 8; at + width <= size; at += width) data[at] += random.below(7) - 3;
    if (log_width != 0) cases.push_back({"floats against a base", data, {}, base, {log_width, true}});
    for (size_t at = size / 32 * 8; at + width <= size; at += width) {
      if (random.below(100) == 0) data[at + width - 1] ^= 0x80;
    }
    cases.push_back({"integers against a base", data, {}, base, {log_width, false}});
  }
  const Data old = samples::weights(4 * size, 4, size);
  cases.push_back({"a revision of a base", shapes::revised(old, size), {}, old});
  const Data mixed = frames::join({samples::skewed(2 * size, size), old});
  Data moved = frames::join({frames::slice(old, size / 8 * 8), frames::slice(mixed, 3, 3 * size)});
  for (size_t at = 0; at < 2 * size; at += 4) moved[at] += 1 + at % 3;
  cases.push_back({"a base in another order", moved, {}, mixed});
}

// The sizes run from less than a vector to many segments, with ragged ends.
inline Cases make_cases(bool quick) {
  Cases cases;
  for (const unsigned level : {kDefaultLevel, kFastestLevel, kBestLevel}) {
    const bool thorough = !quick && level == kDefaultLevel;
    if (quick && level != kDefaultLevel) continue;
    for (const size_t size : {1, 63, 700, 4096, 9001, 20011, 70001, 140003}) {
      if (!thorough && size != 700 && size != 20011) continue;
      add_automatic(cases, size, level);
      add_forced(cases, size, level);
    }
  }
  for (const size_t size : {20011, 1501, 300007}) {
    if (quick && size != 20011) continue;
    add_matches(cases, size);
    add_arrays(cases, size, kDefaultLevel, size == 20011 ? 4 : 2);
    add_arrays(cases, size, kBestLevel, 1);
    add_bases(cases, size);
  }
  add_float_modes(cases, 16003);

  const size_t part = quick ? 40'001 : 130'001;
  const Data mixed = mixture(part);
  for (const unsigned level : {kDefaultLevel, kFastestLevel, kBestLevel}) {
    cases.push_back({"mixed", mixed, {.level = level}});
  }
  cases.push_back({"text", samples::skewed(8 * part, 3)});
  cases.push_back({"prose", samples::prose(8 * part, 4)});
  return cases;
}

}  // namespace crosscheck
