// The header of an HFMN file, and the code that it defines. docs/hfmn.md describes the format.
#pragma once

#include <array>
#include <cstdint>

#include "base/bytes.hpp"

namespace hfb::hfmn {

inline constexpr unsigned kEndSymbol = 256;
inline constexpr unsigned kSymbols = 257;
inline constexpr size_t kHeaderSize = 8 + 4 * kSymbols;

// A code of n bits needs counts that add up to Fibonacci(n + 2), and they stay below Fibonacci(60).
inline constexpr unsigned kMaxCodeLength = 57;

// Of the byte values. The end symbol always has a count of 1.
using Counts = std::array<uint64_t, 256>;

bool has_magic(Bytes start);

// Throws Failure (limit) for a count that the header cannot hold.
void check_limit(const Counts& counts);

std::array<uint8_t, kHeaderSize> write_header(const Counts& counts);

// Throws Failure (format, truncated or corrupt).
Counts parse_header(Bytes start);

uint64_t total(const Counts& counts);

// The size of the original, from the first kHeaderSize bytes of a file. A header that does not fit the size of its
// file is refused, so the result is under 8 * file_size. Throws as parse_header does.
uint64_t original_size(Bytes start, uint64_t file_size);

struct Code {
  static constexpr unsigned kNoNode = 2 * kSymbols - 1;

  // The counts are within the limit.
  explicit Code(const Counts& counts);

  // Nodes below kSymbols are leaves. The only branch that leads nowhere is the 1 beside a lone end symbol.
  [[nodiscard]] unsigned child(unsigned node, unsigned bit) const { return children[node - kSymbols][bit]; }

  std::array<std::array<uint16_t, 2>, kSymbols - 1> children{};
  unsigned root = kSymbols;
  std::array<uint64_t, kSymbols> values{};
  std::array<uint8_t, kSymbols> lengths{};  // 0 for a symbol that does not occur
  uint64_t file_size = 0;                   // the counts fix it
};

}  // namespace hfb::hfmn
