// Finds the plan of an array segment for a stretch, where one beats the plain filter that was chosen for it.
#pragma once

#include <limits>
#include <memory>

#include "search/arrays/chain_search.hpp"
#include "search/arrays/layout_search.hpp"
#include "search/arrays/options.hpp"
#include "search/sample.hpp"

namespace hfb::filter {

struct PricedPlan {
  std::shared_ptr<const Plan> plan;  // null if there is none
  huffman::Cost cost = 0;            // the price of each byte
  huffman::Cost plain_cost = 0;      // that of the plain filter, measured in the same way
};

search::Ticks time_of(const Plan& plan);

// Its scratch memory is kept from block to block, but nothing that it has learnt.
class Planner {
 public:
  // The dictionary is the one that the segments will use, so that it is built once.
  void start_block(const kernels::Kernel& kernel, search::Rate rate, const Effort& effort, size_t width_hint,
                   Dictionary& dictionary);

  // `plain_cost` is what `plain` is expected to make of each byte.
  PricedPlan plan(const Extent& extent, const Choice& plain, huffman::Cost plain_cost);

  // Tells what a plan really made of each byte of a segment.
  void report(const Plan& plan, huffman::Cost cost);

  // Whether the last plan can be used again. It must have compressed as well as expected, and the extent must look like
  // the data that it was made for.
  [[nodiscard]] bool still_suits(const Extent& extent) const;

 private:
  struct Candidate {
    Plan plan;
    huffman::Cost cost = std::numeric_limits<huffman::Cost>::max();  // for each byte
    size_t near = 1;
  };

  struct Row {
    size_t records = 0;
    size_t period = 0;
    size_t searched = 0;  // the size of the extent
  };

  Candidate search_periodic(const Extent& extent, size_t period, const std::optional<Layout>& floats);
  size_t row_of(const Extent& extent, size_t period);
  Candidate search(const Extent& extent, const Choice& plain, huffman::Cost plain_cost);
  Candidate plan_elements(const Extent& extent, const Layout& layout, Distances distances);
  Candidate plan_records(const Extent& extent, const Layout& layout, size_t row, bool are_channels);
  PricedChain plan_column(const Column& column, size_t reach, Distances distances);
  void use_samples(size_t samples);

  const kernels::Kernel* kernel_ = nullptr;
  search::Rate rate_{};
  const Effort* effort_ = nullptr;
  size_t width_hint_ = 0;
  Dictionary* dictionary_ = nullptr;
  ChainSearch chains_;
  PricedPlan last_;
  size_t last_near_ = 1;
  std::vector<int> last_unevenness_;  // of each field
  Row last_row_;
  size_t work_ = 0;  // the columns that have been searched in this block
  bool dictionary_lost_ = false;
};

}  // namespace hfb::filter
