// Numbers the distinct values of a column with a hash table.
#pragma once

#include <type_traits>

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

using Halves = PlainVec<uint64_t, 16>;

// Slots that a value tries before it takes a new number without one.
constexpr size_t kMostProbes = 12;

// The rotation keeps the bytes of different parts from cancelling.
HFB_INLINE Halves folded(Halves so_far, Halves next) { return (so_far << 13 | so_far >> 51) + next; }

// The first 8 * Width bytes of a value, with zeros after its end.
template <class Isa, size_t Width>
struct WordKey {
  static constexpr size_t kSize = 8 * Width;
  static constexpr size_t kParts = (Width + 1) / 2;

  std::conditional_t<Width == 1, uint64_t, Halves> parts[kParts];

  HFB_INLINE WordKey(const uint8_t* value, size_t size) {
    using Part = std::remove_extent_t<decltype(parts)>;
    const uint8_t* mask = first_bytes(smaller(size, kSize));
    HFB_UNROLL
    for (size_t k = 0; k < kParts; ++k) parts[k] = read<Part>(value + 16 * k) & read<Part>(mask + 16 * k);
  }

  // Its top bits are the best mixed.
  [[nodiscard]] HFB_INLINE uint64_t hash(const uint8_t* value, size_t size) const {
    constexpr uint64_t kFirst = 0x9E3779B97F4A7C15;
    constexpr uint64_t kSecond = 0xC2B2AE3D27D4EB4F;
    Halves all;
    if constexpr (Width == 1) {
      if (HFB_LIKELY(size <= kSize)) return (parts[0] + size) * kFirst;
      all = Halves{parts[0], 0};
    } else {
      all = kParts == 1 ? parts[0] : folded(parts[0], parts[kParts - 1]);
    }
    if (HFB_UNLIKELY(size > kSize)) {
      size_t from = kSize;
      for (; from + 16 < size; from += 16) all = folded(all, read<Halves>(value + from));
      all = folded(all, read<Halves>(value + from) & read<Halves>(first_bytes(size - from)));
    }
    return (all[0] + size) * kFirst + all[1] * kSecond;
  }

  [[nodiscard]] HFB_INLINE uint64_t difference_from(const uint64_t* known) const {
    if constexpr (Width == 1) {
      return known[0] ^ parts[0];
    } else {
      const Halves both = (read<Halves>(known) ^ parts[0]) | (read<Halves>(known + Width - 2) ^ parts[kParts - 1]);
      return Isa::top_bits_16(reinterpret_cast<Sixteen>(reinterpret_cast<Sixteen>(both) == 0)) ^ 0xFFFF;
    }
  }
};

template <class Isa>
HFB_INLINE bool same_rest(const uint8_t* a, const uint8_t* b, size_t from, size_t size) {
  for (; from < size; from += 32) {
    if (Isa::first_difference(a + from, b + from) < smaller<size_t>(size - from, 32)) return false;
  }
  return true;
}

template <class Isa, size_t Width>
size_t number_words_by(const uint8_t* text, const Span* values, size_t n, WordTable& table, uint32_t* numbers) {
  constexpr size_t kKeySize = 8 * Width;
  uint16_t* const slots = table.slots;
  uint64_t* const keys = table.keys;
  const unsigned shift = 64 - table.bits;
  for (size_t i = 0; i < n; ++i) {
    fetch_ahead(text, values + i);
    const uint8_t* value = text + values[i].begin;
    const size_t size = values[i].end - values[i].begin;
    const WordKey<Isa, Width> key(value, size);
    size_t slot = key.hash(value, size) >> shift;
    size_t found = slots[slot];
    const auto is_found = [&]() HFB_LAMBDA {
      const uint64_t* known = keys + found * (Width + 1);
      const uint64_t difference = key.difference_from(known) | (known[Width] ^ size);
      return HFB_LIKELY(difference == 0) &&
             (HFB_LIKELY(size <= kKeySize) ||
              same_rest<Isa>(value, text + table.words[found - 1].begin, kKeySize, size));
    };
    for (size_t probes = 1; !is_found(); ++probes) {
      if (found == 0 || probes == kMostProbes) {
        if (table.count == table.capacity) return i;
        table.words[table.count] = values[i];
        table.places[table.count] = static_cast<uint32_t>(slot);
        found = ++table.count;
        slots[slot] = static_cast<uint16_t>(found);
        write(keys + found * (Width + 1), key.parts);
        keys[found * (Width + 1) + Width] = size;
        break;
      }
      slot = (slot + probes) & (~size_t{0} >> shift);
      found = slots[slot];
    }
    numbers[i] = static_cast<uint32_t>(found - 1);
  }
  return n;
}

template <class Isa>
size_t number_words(const uint8_t* text, const Span* values, size_t n, WordTable& table, uint32_t* numbers) {
  if (table.key_width == 1) return number_words_by<Isa, 1>(text, values, n, table, numbers);
  if (table.key_width == 2) return number_words_by<Isa, 2>(text, values, n, table, numbers);
  return number_words_by<Isa, 4>(text, values, n, table, numbers);
}

}  // namespace
}  // namespace hfb::kernels
