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
  // The arrays of one kind that later ones refer to. The description numbers only those.
  struct Kept {
    std::vector<bool> is_kept;

    [[nodiscard]] size_t number_of(size_t array) const {
      return static_cast<size_t>(std::count(is_kept.begin(), is_kept.begin() + static_cast<ptrdiff_t>(array), true));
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
  size_t next_choices_ = 0;
  size_t next_numbers_ = 0;
};

}  // namespace hfb::rows
