#include "codec/planes/shape.hpp"

#include <algorithm>
#include <cstdlib>

namespace hfb::huffman {
namespace {

// The leaves that n codes of one length fall into.
struct Leaves {
  uint16_t count;
  uint16_t mean_width;  // in 256ths
};

constexpr std::array<Leaves, kSymbols + 1> kLeaves = [] {
  std::array<Leaves, kSymbols + 1> leaves{};
  for (unsigned n = 1; n <= kSymbols; ++n) {
    unsigned sum = 0;
    for (unsigned width = 0; width <= 8; ++width) sum += (n & 1U << width) * width;
    leaves[n] = {static_cast<uint16_t>(std::popcount(n)), static_cast<uint16_t>(256 * sum / n)};
  }
  return leaves;
}();

// A search down the tree. At each length it tries a few round numbers of codes near the ideal one, and keeps the most
// promising partial code. Huffman's shape is the one to beat, and the guide to what the rest will cost.
class ShapeSearch {
 public:
  ShapeSearch(const Weights& weights, const Shape& huffman, Prices prices)
      : weights_(weights), huffman_(huffman), prices_(prices) {
    unsigned placed = 0;
    for (unsigned length = 1; length <= kMaxLength; ++length) {
      if (huffman[length] != 0) best_.cost += cost_of(length, placed, huffman[length]);
      guide_[length] = {placed += huffman[length], 0, 0};
    }
    for (unsigned length = kMaxLength - 1; length != 0; --length) {
      const Guide& longer = guide_[length + 1];
      guide_[length].space = longer.space + (unsigned{huffman[length + 1]} << (kMaxLength - length - 1));
      guide_[length].bits = longer.bits + weights.from[guide_[length].placed];
    }
  }

  Shape run() {
    states_[0] = {.cost = 0, .promise = 0, .placed = 0, .open = 1};
    for (unsigned length = 1; length <= kMaxLength && states_[length - 1].promise != kNoState; ++length) {
      states_[length].promise = kNoState;
      extend(length);
    }
    if (best_length_ == 0) return huffman_;
    Shape shape{};
    states_[best_length_] = best_;
    for (unsigned length = 1; length <= best_length_; ++length) {
      shape[length] = static_cast<uint16_t>(states_[length].placed - states_[length - 1].placed);
    }
    return shape;
  }

 private:
  static constexpr Cost kNoState = INT64_MAX;

  // A code that is decided down to some length. Invariant: placed + 2 * open <= kSymbols, so it can be completed.
  struct State {
    Cost cost;
    Cost promise;     // cost, plus an estimate of the rest
    unsigned placed;  // symbols that have a code
    unsigned open;    // prefixes of this length that are still free
  };

  // Huffman's code, split after some length.
  struct Guide {
    unsigned placed;  // symbols with codes up to that length
    unsigned space;   // what the longer codes fill, in codes of kMaxLength
    unsigned bits;    // what they take beyond that length
  };

  [[nodiscard]] Cost cost_of(unsigned length, unsigned first, unsigned codes) const {
    const Cost weight = weights_.of(first, codes);
    const Cost branches = 256 * length - kLeaves[codes].mean_width;
    // A leaf that under one symbol in 4,096 reaches is often skipped.
    const Cost leaves = std::min(kLeaves[codes].count * Cost{weights_.from[0]}, weight * 4096);
    return weight * (length * kBit + (prices_.branch * branches >> 8)) + prices_.leaf * leaves;
  }

  // Huffman's lengths for the remaining symbols, all stretched to fit the space that is really left.
  [[nodiscard]] Cost estimate_rest(unsigned length, const State& state) const {
    unsigned next = length + 1;
    while (next < kMaxLength && guide_[next].placed <= state.placed) ++next;
    const Cost weight = weights_.from[state.placed];
    const uint64_t space = guide_[next].space + (uint64_t{guide_[next].placed - state.placed} << (kMaxLength - next));
    const Cost depth = length * kBit - log2_of(state.open);
    const Cost stretch = log2_of(space) - kMaxLength * kBit + depth;
    // Whole-bit lengths stretch less well than that either way, and the rest lies some 1.5 branches further down.
    const Cost bits = guide_[next].bits * kBit + weight * (next * kBit + stretch + std::abs(stretch) / 8);
    return std::max(bits, weight * (length + 1) * kBit) + weight * (prices_.branch * (depth + 3 * kBit / 2) / kBit);
  }

  void extend(unsigned length) {
    const State& from = states_[length - 1];
    const unsigned slots = 2 * from.open;
    const unsigned left = weights_.counted - from.placed;
    if (slots >= left) {
      const Cost cost = from.cost + cost_of(length, from.placed, slots);
      if (cost < best_.cost) {
        best_ = {cost, cost, from.placed + slots, 0};
        best_length_ = length;
      }
    }
    const unsigned fewest = std::max(from.placed + 2 * slots, kSymbols) - kSymbols;
    const unsigned most = std::min(slots, left) - 1;
    if (slots == left || length == kMaxLength || fewest > most) return;

    // A symbol belongs here if its share of the remaining space is above 0.72 slots: nearer to one than to a half.
    unsigned ideal = fewest;
    for (unsigned step = std::bit_floor(most - fewest); step != 0; step /= 2) {
      const unsigned last = std::min(ideal + step, most) - 1;
      const uint64_t share = uint64_t{weights_.of(from.placed + last, 1)} * (slots - last);
      if (100 * share >= 72 * uint64_t{weights_.from[from.placed + last]}) ideal = last + 1;
    }

    unsigned below = kSymbols;
    unsigned above = ideal;
    for (unsigned step = std::max(std::bit_floor(ideal) / 2, 1U); step <= std::max(2 * ideal, 1U); step *= 2) {
      const unsigned down = std::max(ideal & ~(step - 1), fewest);
      const unsigned up = std::min((ideal | (step - 1)) + 1, most);
      if (down != below) offer(length, below = down);
      if (up != above) offer(length, above = up);
    }
  }

  void offer(unsigned length, unsigned codes) {
    const State& from = states_[length - 1];
    State next{from.cost + cost_of(length, from.placed, codes), 0, from.placed + codes, 2 * from.open - codes};
    next.promise = next.cost + estimate_rest(length, next);
    if (next.promise < states_[length].promise) states_[length] = next;
  }

  const Weights& weights_;
  const Shape& huffman_;
  Prices prices_;
  std::array<Guide, kMaxLength + 1> guide_;
  std::array<State, kMaxLength + 1> states_;
  State best_{};
  unsigned best_length_ = 0;  // 0 while Huffman's shape is the best
};

}  // namespace

// The two-queue construction: joined nodes appear in order of weight, so the lightest two are always at the fronts.
Shape huffman_shape(const Weights& weights) {
  constexpr uint32_t kNone = ~0U;
  std::array<uint32_t, kSymbols + 2> leaf;
  std::array<uint32_t, kSymbols + 1> joined;
  std::array<uint8_t, kSymbols> joined_taken;  // by the joins before each one
  for (unsigned i = 0; i < weights.counted; ++i) leaf[i] = weights.of(weights.counted - 1 - i, 1);
  leaf[weights.counted] = leaf[weights.counted + 1] = kNone;
  joined.fill(kNone);
  const unsigned joins = weights.counted - 1;
  for (size_t join = 0, next = 0; join < joins; ++join) {
    const uint32_t* leaves = &leaf[2 * join - next];
    const uint32_t first = std::min(leaves[0], joined[next + 1]);
    const uint32_t second = std::min(leaves[1], joined[next]);
    joined_taken[join] = static_cast<uint8_t>(next);
    next += (first < leaves[0] ? 1U : 0U) + (second < leaves[1] ? 1U : 0U);
    joined[join] = first + second;
  }
  // The joined nodes of each depth are consecutive, and their children that are not joined nodes are codes.
  Shape shape{};
  unsigned end = joins;
  for (unsigned length = 1, begin = joins - 1; begin != end; ++length) {
    const unsigned children = joined_taken[begin];
    shape[length] = static_cast<uint16_t>(2 * (end - begin) - (begin - children));
    end = begin;
    begin = children;
  }
  return shape;
}

Shape rounded_shape(const Weights& weights, const Shape& huffman, Prices prices) {
  return ShapeSearch(weights, huffman, prices).run();
}

}  // namespace hfb::huffman
