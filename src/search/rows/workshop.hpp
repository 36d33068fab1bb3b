// What all the steps of the search for rows work with.
#pragma once

#include "base/arena.hpp"
#include "codec/planes/entropy.hpp"
#include "codec/rows/plan.hpp"

namespace hfb::rows {

using huffman::Cost;
using huffman::kBit;

// The search's part of a row in the table of levels.
struct Tuning {
  size_t keys = 0;      // how many earlier columns a column may be predicted from; 0: the level leaves rows out
  size_t sample = 0;    // a choice is made on one in this many of a column's values
  Cost value_time = 0;  // the bits that are worth the time of one more value to look up and to weave
  bool tokens_may_match = false;
};

// Spans of a text, which has the slack of an arena's array on both sides.
struct Values {
  const uint8_t* text;
  std::span<const Span> spans;

  [[nodiscard]] size_t size() const { return spans.size(); }
  [[nodiscard]] Bytes bytes_of(Span span) const { return {text + span.begin, size_of(span)}; }
  [[nodiscard]] Bytes operator[](size_t i) const { return bytes_of(spans[i]); }
  [[nodiscard]] Values with(std::span<const Span> others) const { return {text, others}; }

  // Value k of `count` that are spread over all of them.
  [[nodiscard]] Bytes spread(size_t k, size_t count) const { return (*this)[(2 * k + 1) * size() / (2 * count)]; }

  [[nodiscard]] size_t total_size() const {
    uint32_t total = 0;
    for (const Span span : spans) total += span.end - span.begin;
    return total;
  }
};

struct Workshop {
  const kernels::Kernel* kernel = nullptr;
  const kernels::RowLoops* loops = nullptr;
  Tuning tuning;
  Arena lasting;  // what a plan points to
  Arena scratch;
  std::vector<uint16_t> word_slots;  // all zeros between uses
};

inline bool is_digit(uint8_t byte) { return static_cast<uint8_t>(byte - '0') < 10; }
inline bool is_letter(uint8_t byte) { return static_cast<uint8_t>((byte | 0x20) - 'a') < 26; }

}  // namespace hfb::rows
