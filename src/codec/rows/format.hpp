// The parts of a row segment, and its limits.
//
//   header | count of streams, original size | stream ... | raw bits
//
// Stream 0 is the description: a tree of columns, whose arrays and texts take their bytes from the other streams.
#pragma once

#include <algorithm>

#include "base/bytes.hpp"
#include "kernels/row_loops.hpp"

namespace hfb::rows {

using kernels::DecimalStyle;
using kernels::Span;

inline constexpr uint8_t kSegmentType = 0x20;
inline constexpr size_t kMaxSegment = 1 << 20;  // original bytes
inline constexpr size_t kMaxStreams = 256;
inline constexpr size_t kStreamSizeBytes = 3;
inline constexpr size_t kMaxDepth = 8;  // of a column below the segment's own table
inline constexpr size_t kMaxColumns = 1 << 13;
inline constexpr size_t kMaxConstants = 1 << 17;
inline constexpr size_t kMaxDecimals = 1 << 18;

// What a segment of `size` original bytes may hold, which bounds the decoder's time and memory.
struct Allowance {
  size_t stream_bytes;  // and raw bits
  size_t values;        // of all columns, and the rows of the segment's own table
  size_t made_bytes;    // that patterns and nested tables put together
  size_t decimals;
  size_t columns = kMaxColumns;
  size_t constants = kMaxConstants;

  constexpr explicit Allowance(size_t size)
      : stream_bytes(2 * size),
        values(std::min(2 * size, kMaxSegment)),
        made_bytes(4 * size),
        decimals(std::min(size, kMaxDecimals)) {}
};

// Takes `amount` from a part of an allowance, if it has that much left.
[[nodiscard]] inline bool spend(size_t& left, size_t amount) {
  if (amount > left) return false;
  left -= amount;
  return true;
}

// The values of these three are those of the format.
enum class Form : uint8_t { sized_text, marked_text, words, decimals, patterns, table };
enum class NumberRule : uint8_t { plain, delta, slope, beside };
enum class ChoiceRule : uint8_t { plain, delta, recent, repeat, follow, linked };

// The first byte of an array.
struct ArrayHeader {
  unsigned rule;
  unsigned precision;
  bool all_zero;  // then it has no tokens
  bool kept;      // for later arrays to refer to

  [[nodiscard]] uint8_t pack() const {
    return static_cast<uint8_t>(rule | precision << 3 | (all_zero ? 0x40 : 0) | (kept ? 0x80 : 0));
  }
  static ArrayHeader unpack(uint8_t byte) {
    return {byte & 7U, byte >> 3 & 7U, (byte & 0x40) != 0, (byte & 0x80) != 0};
  }
};

inline size_t size_of(Span span) { return span.end - span.begin; }

// The two directions of a word whose zeros are places for digits. `word` is its place in `text`.
kernels::Pattern pattern_to_parse(const uint8_t* text, Span word);
kernels::Pattern pattern_to_print(const uint8_t* text, Span word);

}  // namespace hfb::rows
