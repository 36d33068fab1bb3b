// Numbers the distinct values of a column with a hash table.
#pragma once

#include "kernels/loops/rows/values.hpp"

namespace hfb::kernels {
namespace {

constexpr uint64_t kWordMixers[] = {0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93, 0xA0761D6478BD642F};

// Slots that a value tries before it takes a new number without one.
constexpr size_t kMostProbes = 12;

// Mixes in the bytes of a value from `from` on.
HFB_INLINE uint64_t hash_rest(uint64_t hash, const uint8_t* value, size_t from, size_t size) {
  const auto mix = [&](Sixteen bytes) HFB_LAMBDA {
    const auto halves = reinterpret_cast<PlainVec<uint64_t, 16>>(bytes);
    hash = (hash << 23 | hash >> 41) + (hash ^ halves[0]) * kWordMixers[1] + halves[1] * kWordMixers[2];
  };
  for (; from + 16 < size; from += 16) mix(read<Sixteen>(value + from));
  mix(read<Sixteen>(value + from) & read<Sixteen>(first_bytes(size - from)));
  return hash;
}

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
    fetch_ahead(text, values, i, n);
    const uint8_t* value = text + values[i].begin;
    const size_t size = values[i].end - values[i].begin;
    const uint8_t* mask = first_bytes(smaller(size, kKeySize));
    uint64_t key[Width];
    uint64_t hash = 0;
    HFB_UNROLL
    for (size_t k = 0; k < Width; ++k) {
      key[k] = opaque(read<uint64_t>(value + 8 * k) & read<uint64_t>(mask + 8 * k));
      hash += (k == 0 ? key[k] + size : key[k]) * kWordMixers[k];
    }
    if (HFB_UNLIKELY(size > kKeySize)) hash = hash_rest(hash, value, kKeySize, size);
    // Digits differ in few bits, and one multiplication would put runs of them in neighbouring slots.
    size_t slot = (hash ^ hash >> 32) * kWordMixers[0] >> shift;
    size_t found = slots[slot];
    const auto is_found = [&]() HFB_LAMBDA {
      const uint64_t* known = keys + found * (Width + 1);
      uint64_t difference = known[Width] ^ size;
      HFB_UNROLL
      for (size_t k = 0; k < Width; ++k) difference |= known[k] ^ key[k];
      return HFB_LIKELY(difference == 0) &&
             (HFB_LIKELY(size <= kKeySize) || same_rest<Isa>(value, text + table.words[found - 1].begin, kKeySize, size));
    };
    for (size_t probes = 1; !is_found(); ++probes) {
      if (found == 0 || probes == kMostProbes) {
        if (table.count == table.capacity) return i;
        table.words[table.count] = values[i];
        table.places[table.count] = static_cast<uint32_t>(slot);
        found = ++table.count;
        slots[slot] = static_cast<uint16_t>(found);
        HFB_UNROLL
        for (size_t k = 0; k < Width; ++k) keys[found * (Width + 1) + k] = key[k];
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
