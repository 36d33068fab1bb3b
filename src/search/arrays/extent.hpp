// A part of a block, as the searches for a plan see it.
#pragma once

#include "codec/arrays/array.hpp"
#include "codec/arrays/spread.hpp"

namespace hfb::filter {

struct Extent {
  Bytes block;
  size_t start;
  size_t end;

  [[nodiscard]] Bytes bytes() const { return block.subspan(start, end - start); }

  // One field of the whole records in it.
  [[nodiscard]] Column column(const Layout& layout, size_t field) const {
    size_t at = layout.first_from(start);
    const size_t count = at < end ? (end - at) / layout.size : 0;
    for (size_t f = 0; f < field; ++f) at += layout.fields[f].size;
    return {count != 0 ? &block[at] : nullptr, layout.size, count, layout.fields[field]};
  }

  // Calls visit(offset in the block) for `count` multiples of `step`, each with `before` bytes of the extent before it
  // and `after` after it. There must be room for one.
  template <class Visit>
  void for_each_place(size_t step, size_t before, size_t after, size_t count, Visit visit) const {
    const size_t first = (start + before + step - 1) / step;
    for_each_spread(count, (end - after) / step + 1 - first, [&](size_t, size_t i) { visit((first + i) * step); });
  }
};

}  // namespace hfb::filter
