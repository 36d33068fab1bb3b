// What the loops over short values share.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/row_loops.hpp"

namespace hfb::kernels {
namespace {

// The values of a column are a row apart, which is too irregular for the CPU's own prefetching.
// Past the last value it fetches from anywhere, which does no harm.
HFB_INLINE void fetch_ahead(const uint8_t* text, const Span* value) {
  constexpr size_t kAhead = 12;
  static_assert(kAhead * sizeof(Span) <= kSlack);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie outside the text
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(text) + value[kAhead].begin));
}

struct ByteMasks {
  uint8_t bytes[64];
};

constexpr ByteMasks kOnesThenZeros = [] {
  ByteMasks masks{};
  for (size_t i = 0; i < 32; ++i) masks.bytes[i] = 0xFF;
  return masks;
}();

// 32 bytes, of which the first `count` are all ones and the others zero.
HFB_INLINE const uint8_t* first_bytes(size_t count) { return kOnesThenZeros.bytes + 32 - count; }

// It overshoots by up to 32 bytes.
template <class Isa>
HFB_INLINE void copy_value(uint8_t* to, const uint8_t* from, size_t size) {
  Isa::copy_32(to, from);
  for (size_t done = 32; done < size; done += 32) Isa::copy_32(to + done, from + done);
}

HFB_INLINE Sixteen where_digit(Sixteen bytes) { return reinterpret_cast<Sixteen>(Sixteen(bytes - '0') < 10); }

HFB_INLINE size_t start_of_window(size_t size) { return larger(size, kDigits) - kDigits; }

template <class Isa>
void gather(const uint8_t* text, const Span* values, size_t n, bool apart, bool blank_digits, uint8_t* out,
            Span* placed) {
  uint32_t at = 0;
  for (size_t i = 0; i < n; ++i) {
    fetch_ahead(text, values + i);
    const uint8_t* from = text + values[i].begin;
    const uint32_t size = values[i].end - values[i].begin;
    copy_value<Isa>(out + at, from, size);
    if (blank_digits) {
      const auto window = read<Sixteen>(from + start_of_window(size));
      write(out + at + start_of_window(size), Sixteen(window & ~(where_digit(window) & 0x0F)));
    }
    placed[i] = {at, at + size};
    at += size;
    if (apart) out[at++] = 0;
  }
}

}  // namespace
}  // namespace hfb::kernels
