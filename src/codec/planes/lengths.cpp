#include "codec/planes/lengths.hpp"

#include <algorithm>
#include <utility>

#include "codec/planes/shape.hpp"

namespace hfb::huffman {
namespace {

// Commonest first.
struct Order {
  std::array<uint8_t, kSymbols> symbol;
  unsigned counted;  // how many have a count above zero
};

Lengths lengths_of(const Order& order, const Shape& shape) {
  Lengths lengths{};
  unsigned rank = 0;
  for (unsigned length = 1; length <= kMaxLength; ++length) {
    for (const unsigned end = rank + shape[length]; rank < end; ++rank) {
      lengths[order.symbol[rank]] = static_cast<uint8_t>(length);
    }
  }
  return lengths;
}

Order exact_order(const Counts& counts) {
  std::array<uint32_t, kSymbols> keys;
  Order order{};
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    keys[order.counted] = ~counts[symbol] << 8 | symbol;
    order.counted += counts[symbol] != 0 ? 1 : 0;
  }
  std::sort(keys.begin(), keys.begin() + order.counted);
  for (unsigned rank = 0; rank < order.counted; ++rank) order.symbol[rank] = static_cast<uint8_t>(keys[rank]);
  return order;
}

// One counting sort by the logarithm of the count, in eighths of a bit. Swapping symbols that close costs next to
// nothing.
Order rough_order(const Counts& counts) {
  constexpr unsigned kBuckets = 8 * 22 + 1;
  std::array<uint8_t, kSymbols> bucket;
  uint8_t highest = 0;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    // The conversion is exact, so this is integer arithmetic: it reads off the top four bits and their position.
    const uint32_t bits = std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(2 * counts[symbol] + 1)));
    bucket[symbol] = static_cast<uint8_t>((bits >> 20) - 127 * 8);
  }
  for (const uint8_t b : bucket) highest = std::max(highest, b);
  // The quarters of the alphabet go side by side, since a run of symbols in one bucket would wait on its counter. A
  // bucket's four counters are the bytes of a word. A sum reaches 256 only where no symbols follow.
  constexpr unsigned kParts = 4;
  constexpr unsigned kPart = kSymbols / kParts;
  std::array<std::array<uint8_t, kParts>, kBuckets> next{};
  const auto for_each_symbol = [&](auto visit) {
    for (unsigned i = 0; i < kPart; ++i) {
#pragma GCC unroll 4
      for (unsigned part = 0; part < kParts; ++part) visit(part * kPart + i, next[bucket[part * kPart + i]][part]);
    }
  };
  for_each_symbol([](unsigned /*symbol*/, uint8_t& counter) { ++counter; });
  Order order;
  order.counted = kSymbols - next[0][0] - next[0][1] - next[0][2] - next[0][3];
  uint32_t start = 0;
  for (unsigned b = highest + 1U; b-- != 0;) {
    const uint32_t sums = load_le<uint32_t>(next[b].data()) * 0x01010101;
    store_le(next[b].data(), (sums << 8) + start * 0x01010101);
    start += sums >> 24;
  }
  for_each_symbol([&](unsigned symbol, uint8_t& counter) { order.symbol[counter++] = static_cast<uint8_t>(symbol); });
  // The commonest symbols are the exception, so they are put in exact order.
  for (unsigned rank = 1; rank < std::min(order.counted, 16U); ++rank) {
    for (unsigned i = rank; i != 0 && counts[order.symbol[i]] > counts[order.symbol[i - 1]]; --i) {
      std::swap(order.symbol[i], order.symbol[i - 1]);
    }
  }
  return order;
}

Weights weights_of(const Counts& counts, const Order& order) {
  Weights weights;
  weights.counted = order.counted;
  std::fill(weights.from.begin() + order.counted, weights.from.end(), 0);
  for (unsigned rank = order.counted, sum = 0; rank-- != 0;) weights.from[rank] = sum += counts[order.symbol[rank]];
  return weights;
}

}  // namespace

Lengths optimal_lengths(const Counts& counts) {
  const Order order = exact_order(counts);
  return lengths_of(order, huffman_shape(weights_of(counts, order)));
}

Lengths priced_lengths(const Counts& counts, Prices prices) {
  const Order order = rough_order(counts);
  const Weights weights = weights_of(counts, order);
  const Shape huffman = huffman_shape(weights);
  return lengths_of(order, prices.branch == 0 ? huffman : rounded_shape(weights, huffman, prices));
}

}  // namespace hfb::huffman
