// Cuts a span into stretches that each hold one kind of data, from a glance at about one byte in 32.
#pragma once

#include "search/sample.hpp"

namespace hfb::search {

struct Stretch {
  size_t start = 0;  // these two are offsets in the span
  size_t end = 0;
  filter::Roughness roughness{};
  bool is_text = false;       // perhaps among runs of zeros
  bool is_like_last = false;  // whether what was learnt on the stretch before is likely to hold

  [[nodiscard]] size_t size() const { return end - start; }
};

// The stretch after `last`, which is empty at the start of the span. It ends at `limit` at the latest.
Stretch survey(Bytes span, const Stretch& last, size_t limit);

// How far apart two kinds of data are, in 256ths of a bit. It is mostly the change in the pattern across the columns,
// since a change in all of them alike seldom calls for another method.
int distance(const filter::Roughness& a, const filter::Roughness& b);

// Data this far from that before it starts a new stretch.
inline constexpr int kOtherKind = filter::kRoughBit * 3 / 2;
// A whole stretch is measured more exactly, so less distance is enough to be worth another look.
inline constexpr int kWorthAnotherLook = filter::kRoughBit * 3 / 8;

}  // namespace hfb::search
