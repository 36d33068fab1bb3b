// Digits in fixed places, as in a time, to integers and back. One shuffle moves all of a value's digits.
#pragma once

#include "kernels/loops/rows/digits.hpp"

namespace hfb::kernels {
namespace {

template <class Isa>
void parse_patterns(const uint8_t* text, const Span* values, size_t n, const Pattern* patterns, const uint32_t* choices,
                    int64_t* integers) {
  DigitBatch<Isa> batch;
  for (size_t first = 0; first < n; first += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    for (size_t i = 0; i < count; ++i) {
      fetch_ahead(text, values + first + i);
      const Span value = values[first + i];
      const auto window = read<Sixteen>(text + value.begin + start_of_window(value.end - value.begin));
      batch.set(i, Isa::pick_16(window & 0x0F, read<Sixteen>(patterns[choices[first + i]].picks)));
    }
    batch.join(count);
    for (size_t i = 0; i < count; ++i) integers[first + i] = static_cast<int64_t>(batch.integer(i));
  }
}

template <class Isa>
size_t print_patterns(const int64_t* integers, size_t n, const Pattern* patterns, const uint32_t* choices,
                      uint8_t* text, size_t size, size_t limit, uint32_t* ends) {
  DigitBatch<Isa> batch;
  for (size_t first = 0; first < n; first += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    batch.spell(integers + first, count);
    // The places are found first, so that no store waits for a chain of loads.
    const Pattern* picked[kValuesInBatch];
    size_t start = size;
    for (size_t i = 0; i < count; ++i) {
      picked[i] = &patterns[choices[first + i]];
      size += picked[i]->word.end - picked[i]->word.begin;
      ends[first + i] = static_cast<uint32_t>(size);
    }
    if (size > limit) return kNoRoom;
    for (size_t i = 0; i < count; start = ends[first + i++]) {
      const uint8_t* word = text + picked[i]->word.begin;
      const size_t window = start_of_window(ends[first + i] - start);
      const Sixteen filled =
          read<Sixteen>(word + window) | Isa::pick_16(batch.digits(i), read<Sixteen>(picked[i]->picks));
      for (size_t done = 0; done < window; done += 16) write(text + start + done, read<Sixteen>(word + done));
      write(text + start + window, filled);
    }
  }
  return size;
}

}  // namespace
}  // namespace hfb::kernels
