// Finds where the numbers in a record begin and end, and which way round their bytes are.
#pragma once

#include "search/arrays/extent.hpp"

namespace hfb::filter {

// Tries every field that a record could have, by the bits that its difference from the record before takes. A field
// that cuts a number in two, or joins two numbers, takes more.
class LayoutSearch {
 public:
  // The extent holds at least 8 records, and 64 bytes.
  LayoutSearch(const Extent& extent, size_t record_size, size_t samples);

  // The best layout of one field, as if the record were several elements of one kind.
  [[nodiscard]] Layout uniform() const;

  // The best fields of any sizes. They are those of the uniform layout unless others are clearly better.
  [[nodiscard]] Layout mixed() const;

 private:
  [[nodiscard]] int cost_of_uniform(Field field, size_t phase) const;

  static constexpr std::array<uint8_t, 5> kSizes{1, 2, 3, 4, 8};
  using Costs = std::array<int, kSizes.size()>;

  size_t record_size_;
  std::array<std::array<Costs, kMaxRecord>, 2> costs_;  // by whether big-endian, and by offset modulo the record's size
};

// Differences say little about arbitrary numbers, such as hashes. But if those recur, a wider element at the right
// phase has no more distinct values than a narrow one. Returns the widest such layout, or else the one given.
Layout widest_recurring(const Extent& extent, const Layout& element);

// Several elements of one kind, as the fields of a record.
Layout as_records(const Layout& element, size_t record_size);

// Decides at which channel a record starts. A field can be predicted only from others in its own record, so the record
// starts at the channel that is least like the element before it.
Layout align_channels(const Extent& extent, Layout records);

// About how many bits an element takes as its difference from the one `distance` before, in 16ths.
inline constexpr int kUnevenBit = 16;
int unevenness(const Column& column, size_t distance);

}  // namespace hfb::filter
