#include "search/rows/text_price.hpp"

#include <utility>

namespace hfb::rows {
namespace {

// Only this much is looked at, and it stands for the rest.
constexpr size_t kLongest = 8 << 10;

// As in the quick search for matches: the bytes that a match needs, and what its token and distance come to.
constexpr size_t kShortestMatch = 6;
constexpr Cost kMatchPrice = 19 * kBit;

}  // namespace

Cost price_text(Bytes text) {
  const size_t size = std::min(text.size(), kLongest);
  if (size == 0) return 0;
  constexpr int kBits = 11;
  std::array<uint16_t, 1 << kBits> last{};
  huffman::Counts literals{};
  Cost bits = 0;
  for (size_t at = 0; at < size;) {
    size_t length = 0;
    if (at + sizeof(uint64_t) <= size) {
      const uint64_t start = load_le<uint64_t>(&text[at]) << (64 - 8 * kShortestMatch);
      const size_t from = std::exchange(last[start * 0x9E3779B97F4A7C15 >> (64 - kBits)], static_cast<uint16_t>(at));
      if (from < at && load_le<uint64_t>(&text[from]) << (64 - 8 * kShortestMatch) == start) {
        for (length = kShortestMatch; at + length < size && text[from + length] == text[at + length];) ++length;
      }
    }
    if (length != 0) {
      bits += kMatchPrice;
      at += length;
    } else {
      ++literals[text[at++]];
    }
  }
  return (bits + huffman::source_entropy(literals)) / static_cast<Cost>(size) * static_cast<Cost>(text.size());
}

}  // namespace hfb::rows
