// Finds the distinct values of a column, sorts them, and gives each element its index.
#pragma once

#include <optional>

#include "codec/arrays/array.hpp"

namespace hfb::filter {

inline size_t index_width(size_t values) { return values <= 256 ? 1 : 2; }

// It remembers the last one that it built, so that the chooser and several segments can share the work.
class Dictionary {
 public:
  void start_block(size_t block_size);

  // The indexes of the column's first `count` elements, unless too many of them are distinct. A new dictionary also
  // covers the later elements, as far as they look like the same kind. The result lasts until the next call.
  std::optional<Array> index(const Column& column, size_t count);

  [[nodiscard]] bool covers(const Column& column) const { return place_of(column, column.count).has_value(); }

  [[nodiscard]] Array values() const { return {values_.data(), size_, covered_.field.width()}; }
  // How many elements share them.
  [[nodiscard]] size_t covered() const { return covered_.count; }

  // Whether the decoder has these values.
  [[nodiscard]] bool was_sent() const { return sent_; }
  void mark_sent(size_t bytes) { sent_ = true, allowance_ -= size_, bytes_sent_ += bytes; }
  // What all values so far have taken in payloads.
  [[nodiscard]] size_t bytes_sent() const { return bytes_sent_; }

  // To be called when the caller drops what was written, since the decoder will not see the values in it.
  void forget() { covered_ = {}, sent_ = false; }

 private:
  [[nodiscard]] std::optional<size_t> place_of(const Column& column, size_t count) const;
  bool collect(const Column& column, size_t count);
  template <class Element>
  bool add(Element element, size_t first, size_t end);
  void grow_table(size_t slots);
  void sort();

  Column covered_;
  size_t size_ = 0;
  bool sent_ = false;
  size_t bytes_sent_ = 0;
  size_t allowance_ = 0;  // how many more values the block may have

  // Values in the order that they came, and for each element the place of its value there.
  Buffer found_;
  Buffer places_;
  // Open addressing. A slot holds a place plus 1, or 0 if it is free.
  Buffer table_;
  size_t slots_ = 0;
  size_t probes_left_ = 0;

  Buffer sorting_;
  Buffer values_;
  Buffer indexes_;
};

}  // namespace hfb::filter
