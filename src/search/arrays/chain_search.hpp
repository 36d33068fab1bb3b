// Finds the cheapest chain of steps for one column. It runs the steps on a sample of the column, and prices the result
// by counting the symbols of its planes.
#pragma once

#include "codec/arrays/steps.hpp"
#include "search/price.hpp"

namespace hfb::filter {

// How many elements back those elements lie from which an element may be predicted.
struct Distances {
  size_t near = 1;  // the last one of its channel
  size_t far = 0;   // the one in the row above, if there are rows
};

struct PricedChain {
  Chain chain;
  huffman::Cost cost = 0;  // for each element, with the tables and the price of the steps' time
};

// Its scratch memory is kept from search to search.
class ChainSearch {
 public:
  struct Settings {
    size_t samples;
    search::Rate rate;
    int dear_bits;  // as in Effort
  };

  void start(const kernels::Kernel& kernel, Settings settings) { kernel_ = &kernel, settings_ = settings; }

  // All of these take a column of at least kFewest elements.
  static constexpr size_t kFewest = 32;

  // With a `reference`, the chain is for the column's differences from that other column.
  PricedChain best(const Column& column, Distances distances, const Column* reference = nullptr);

  // Whether a dictionary might beat the chain that was found last.
  [[nodiscard]] bool saw_scattered_values() const { return scattered_; }

  // The cost for each element of planes with no steps.
  huffman::Cost plain_cost(const Column& column, kernels::Transform transform);

  // A quick test of whether a step other than a difference might help, such as a common factor or a dictionary.
  bool is_promising(const Column& column);

 private:
  // A sample consists of layers of equal size. The last layer holds the sampled elements. Each of the kMaxOrder layers
  // before it holds the elements one near distance earlier than those of the next, so that differences can be taken
  // between layers. If there is a far distance, a second such stack of layers, for the row above, comes first.
  struct Sample {
    uint8_t* data;
    size_t width;
  };

  void plan_sample(const Column& column, Distances distances, size_t samples, size_t layers);
  Sample gather(const Column& column);
  uint8_t* take_room();
  [[nodiscard]] Array whole(Sample sample) const { return {sample.data, layers_ * count_, sample.width}; }
  [[nodiscard]] Array elements(Sample sample) const;

  huffman::Cost price(Array array, kernels::Transform transform);
  huffman::Cost price_misses(Sample wanted, Sample attempt);
  [[nodiscard]] huffman::Cost with_passes(huffman::Cost cost, size_t passes) const;
  [[nodiscard]] Sample last_stack(Sample sample) const;
  PricedChain price_order(Sample stack, Chain chain, unsigned order);
  PricedChain raise_order(Sample stack, const Chain& before, PricedChain best);
  PricedChain predict_simply(Sample sample);
  PricedChain predict_further(Sample sample, PricedChain best);

  const kernels::Kernel* kernel_ = nullptr;
  Settings settings_{};
  Distances distances_;
  size_t column_count_ = 0;
  size_t count_ = 0;  // in a layer
  size_t layers_ = 0;
  size_t rooms_taken_ = 0;
  bool scattered_ = false;
  std::array<Buffer, 6> rooms_;
  Buffer stack_room_;
  Buffer difference_room_;
  Buffer plane_room_;
};

}  // namespace hfb::filter
