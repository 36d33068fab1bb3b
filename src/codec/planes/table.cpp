#include "codec/planes/table.hpp"

#include <algorithm>
#include <utility>

#include "base/bits.hpp"
#include "base/failure.hpp"

namespace hfb::huffman {
namespace {

constexpr unsigned kRowSize = 16;
constexpr unsigned kRows = kSymbols / kRowSize;
constexpr unsigned kBaseBits = 5;
constexpr unsigned kMaxPlanes = 5;
constexpr unsigned kMaxWidth = 7;

}  // namespace

unsigned build_tree(const kernels::HuffmanLoops& loops, const Lengths& lengths, Tree& tree) {
  // Leaves are copied in whole chunks, so the list has room to spare.
  constexpr unsigned kChunk = 16;
  std::array<uint8_t, kSymbols + kernels::kSlack> sorted{};
  std::array<uint16_t, kMaxLength + 1> ends;
  loops.sort_by_length(lengths.data(), sorted.data(), ends.data());

  std::array<unsigned, kMaxLength + 1> codes{};
  std::array<uint8_t, kMaxLength + 1> widths_at_depth{};
  uint64_t space = 0;
  unsigned longest = 0;
  for (unsigned length = 1; length <= kMaxLength; ++length) {
    codes[length] = ends[length] - ends[length - 1];
    space += uint64_t{codes[length]} << (kMaxLength - length);
    if (codes[length] != 0) longest = length;
  }
  if (space != uint64_t{1} << kMaxLength || codes[kMaxWidth + 1] == kSymbols) {
    fail_corrupt("a code table is not a complete prefix code");
  }
  for (unsigned length = 1; length <= longest; ++length) {
    for (unsigned rest = codes[length]; rest != 0; rest &= rest - 1) {
      const auto width = static_cast<unsigned>(std::countr_zero(rest));
      widths_at_depth[length - width] |= static_cast<uint8_t>(1U << width);
    }
  }

  // The nodes of each depth follow those above: first the leaves, narrowest first, and then the branches.
  unsigned rank = 0;
  unsigned node = 0;
  unsigned nodes = 1;
  for (unsigned depth = 0; node < nodes; ++depth) {
    const unsigned end = nodes;
    for (unsigned rest = widths_at_depth[depth]; rest != 0; rest &= rest - 1) {
      const auto width = static_cast<unsigned>(std::countr_zero(rest));
      const unsigned length = depth + width;
      const unsigned first =
          ends[length - 1] + (codes[length] >> (width + 1) << (width + 1));  // after the wider leaves
      for (unsigned i = 0; i < 1U << width; i += kChunk) {
        std::memcpy(tree.symbol_of_rank + rank + i, &sorted[first + i], kChunk);
      }
      tree.nodes[node++] = {static_cast<uint8_t>(rank), static_cast<uint8_t>(width), 0};
      rank += 1U << width;
    }
    for (; node < end; nodes += 2) tree.nodes[node++] = {0, 0, static_cast<uint8_t>(nodes)};
  }
  while (node-- != 0) {
    Node& branch = tree.nodes[node];
    if (branch.zero != 0) branch.first_rank = tree.nodes[branch.zero].first_rank;
  }
  return rank;
}

void invert(const Tree& tree, unsigned count, Ranks& ranks) {
  std::memset(ranks.of_symbol, 0xFF, sizeof ranks.of_symbol);
  for (unsigned rank = 0; rank < count; ++rank) ranks.of_symbol[tree.symbol_of_rank[rank]] = static_cast<uint8_t>(rank);
  ranks.count = count;
  ranks.narrow = false;
  ranks.narrow_start = 0;
}

size_t write_table(const Lengths& lengths, std::span<uint8_t, kMaxTableSize> out) {
  uint16_t present = 0;
  size_t size = sizeof present;
  for (unsigned row = 0; row < kRows; ++row) {
    const uint8_t* values = &lengths[row * kRowSize];
    uint8_t base = kMaxLength;
    uint8_t top = 0;
    for (unsigned i = 0; i < kRowSize; ++i) base = std::min(base, values[i]), top = std::max(top, values[i]);
    if (top == 0) continue;
    present |= static_cast<uint16_t>(1U << row);
    const auto planes = static_cast<unsigned>(std::bit_width(unsigned{top} - base));
    out[size++] = static_cast<uint8_t>(base | planes << kBaseBits);
    for (unsigned plane = 0; plane < planes; ++plane) {
      for (unsigned half = 0; half < kRowSize; half += 8) {
        out[size++] = gather_bits((load_le<uint64_t>(values + half) - base * kEachByte) >> plane);
      }
    }
  }
  store_le(out.data(), present);
  return size;
}

size_t read_table(Bytes in, Lengths& lengths) {
  size_t size = 0;
  const auto take = [&](size_t count) {
    if (count > in.size() - size) fail_corrupt("a code table is cut short");
    return in.data() + std::exchange(size, size + count);
  };
  lengths.fill(0);
  for (unsigned rows = load_le<uint16_t>(take(2)); rows != 0; rows &= rows - 1) {
    const unsigned header = *take(1);
    const unsigned planes = header >> kBaseBits;
    if (planes > kMaxPlanes) fail_corrupt("a code table has a row that is too wide");
    const uint8_t* bits = take(2 * planes);
    for (unsigned half = 0; half < 2; ++half) {
      uint64_t values = (header & kMaxLength) * kEachByte;
      for (unsigned plane = 0; plane < planes; ++plane) values += spread_bits(bits[2 * plane + half]) << plane;
      if ((values & ~(kMaxLength * kEachByte)) != 0) fail_corrupt("a code table has a code that is too long");
      store_le(&lengths[static_cast<unsigned>(std::countr_zero(rows)) * kRowSize + 8 * half], values);
    }
  }
  return size;
}

}  // namespace hfb::huffman
