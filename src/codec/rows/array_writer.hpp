// Writes the arrays of a plan, in order: their terms to the description, their tokens to streams, and their raw bits.
#pragma once

#include "codec/rows/description.hpp"
#include "codec/rows/plan.hpp"
#include "codec/rows/streams.hpp"

namespace hfb::rows {

class ArrayWriter {
 public:
  // The tokens stay in `scratch`.
  ArrayWriter(const kernels::RowLoops& loops, const Plan& plan, Arena& scratch, Buffer& raw_bits,
              DescriptionWriter& description, StreamDealer& streams);

  void put_next_choices();
  void put_next_numbers();

  [[nodiscard]] Bytes raw_bits() const { return raw_room_.first(raw_size_); }

 private:
  // The description numbers only the arrays that later ones refer to.
  struct Kept {
    std::vector<bool> is_kept;
    std::vector<size_t> numbers;  // for each array that has been written, how many were kept before it

    // Returns whether the next array is kept.
    bool pass() {
      numbers.push_back(numbers.empty() ? 0 : numbers.back() + (is_kept[numbers.size() - 1] ? 1 : 0));
      return is_kept[numbers.size() - 1];
    }
  };

  template <class T>
  void put_residuals(const kernels::TokenLoops<T>& loops, ArrayHeader header, std::span<const T> residuals,
                     bool is_signed, MutableBytes tokens);

  const kernels::RowLoops& loops_;
  const Plan& plan_;
  Arena& scratch_;
  DescriptionWriter& description_;
  StreamDealer& streams_;
  MutableBytes raw_room_;
  size_t raw_size_ = 0;
  Kept kept_choices_;
  Kept kept_numbers_;
};

}  // namespace hfb::rows
