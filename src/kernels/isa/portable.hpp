// The vector operations of the portable kernel. It uses the compiler's generic 16-byte vectors, which become SSE2 on
// any x86-64 and plain integers where there is no vector unit. It needs no run-time shuffle and no bit count.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/isa/word_operations.hpp"

namespace hfb::kernels {
namespace {

// Split and merge hold 8 bytes of the ones in one half of a vector and 8 of the zeros in the other. To pack a half,
// each chosen byte moves down by the number of gaps below it, in steps of 1, 2 and 4; spreading is the reverse.
struct Moves {
  alignas(64) uint8_t before[3][16];  // the bytes that move in each step of packing, where they are before it
  uint8_t chosen[16];
};

struct MoveTable {
  Moves of[256];
  uint8_t ones[256];
};

constexpr MoveTable make_move_table() {
  MoveTable table{};
  for (unsigned mask = 0; mask < 256; ++mask) {
    unsigned listed[2] = {};
    for (unsigned bit = 0; bit < 8; ++bit) {
      const unsigned half = (mask >> bit & 1) != 0 ? 0 : 1;
      const unsigned gaps = bit - listed[half]++;
      table.of[mask].chosen[8 * half + bit] = 0xFF;
      for (unsigned step = 0; step < 3; ++step) {
        if ((gaps >> step & 1) != 0) table.of[mask].before[step][8 * half + bit - gaps % (1U << step)] = 0xFF;
      }
    }
    table.ones[mask] = static_cast<uint8_t>(listed[0]);
  }
  return table;
}

constexpr MoveTable kMoves = make_move_table();

struct Portable : WholeVectorZips, WordOperations {
  static constexpr IsaId kId = IsaId::portable;

  template <class T>
  using Vec = PlainVec<T, 16>;
  using Bytes = Vec<uint8_t>;
  using Halves = Vec<uint64_t>;

  HFB_INLINE static Bytes load(const uint8_t* from) { return read<Bytes>(from); }
  HFB_INLINE static void store(uint8_t* to, Bytes v) { write(to, v); }

  template <class V>
  HFB_INLINE static V max(V a, V b) {
    return a > b ? a : b;
  }

  template <class T>
  HFB_INLINE static Vec<T> splat(T value) {
    return Vec<T>{} + value;
  }

  template <class T, class V>
  HFB_INLINE static Vec<T> as(V v) {
    return reinterpret_cast<Vec<T>>(v);
  }

  HFB_INLINE static Sixteen pick_16(Sixteen v, Sixteen picks) {
    Sixteen picked{};
    for (size_t i = 0; i < 16; ++i) picked[i] = v[picks[i] % 16];
    return picked & as<uint8_t>(picks < 16);
  }

  HFB_INLINE static Halves wide_products(Halves v, uint32_t factor) { return (v & UINT32_MAX) * factor; }

  HFB_INLINE static Vec<uint16_t> high_products(Vec<uint16_t> v, uint16_t factor) {
    return __builtin_convertvector(__builtin_convertvector(v, PlainVec<uint32_t, 32>) * factor >> 16, Vec<uint16_t>);
  }

  template <unsigned Bits>
  struct Lookup {
    const uint8_t* table;

    explicit Lookup(const uint8_t* entries) : table(entries) {}

    HFB_INLINE uint64_t word(uint64_t indexes) const {
      uint64_t entries = 0;
      HFB_UNROLL
      for (unsigned bit = 0; bit < 64; bit += 8) entries |= uint64_t{table[indexes >> bit & 0xFF]} << bit;
      return entries;
    }

    template <size_t N>
    HFB_INLINE void operator()(Bytes (&vectors)[N]) const {
      HFB_UNROLL
      for (Bytes& v : vectors) v = entry_at(v);
    }

    HFB_INLINE Bytes entry_at(Bytes index) const {
      if constexpr (Bits <= 3) {
        Bytes entry{};
        HFB_UNROLL
        for (unsigned i = 0; i < 1 << Bits; ++i) entry |= as<uint8_t>(index == static_cast<uint8_t>(i)) & table[i];
        return entry;
      } else {
        return as<uint8_t>(Halves{word(as<uint64_t>(index)[0]), word(as<uint64_t>(index)[1])});
      }
    }
  };

  // The multiplication adds up 8 bytes, which have one distinct bit each, in the top byte.
  template <class Test>
  HFB_INLINE static uint64_t mask_of(const uint8_t* in, Test test) {
    uint64_t mask = 0;
    HFB_UNROLL
    for (unsigned i = 0; i < kWord; i += 16) {
      const Halves bits = as<uint64_t>(test(load(in + i))) & 0x8040201008040201;
      mask |= bits[0] * 0x0101010101010101 >> 56 << i | bits[1] * 0x0101010101010101 >> 56 << (i + 8);
    }
    return mask;
  }

  HFB_INLINE static uint64_t at_least(const uint8_t* in, Bytes bound) {
    return mask_of(in, [&](Bytes v) { return v >= bound; });
  }

  HFB_INLINE static uint64_t differs(const uint8_t* in, Bytes value) {
    return ~mask_of(in, [&](Bytes v) { return v == value; });
  }

  HFB_INLINE static Halves packed(uint64_t bytes, const Moves& moves) {
    Halves v = Halves{bytes, bytes} & read<Halves>(moves.chosen);
    HFB_UNROLL
    for (unsigned step = 0; step < 3; ++step) {
      const Halves moving = v & read<Halves>(moves.before[step]);
      v = (v ^ moving) | moving >> (8 << step);
    }
    return v;
  }

  HFB_INLINE static uint64_t merged(uint64_t ones, uint64_t zeros, const Moves& moves) {
    Halves v{ones, zeros};
    HFB_UNROLL
    for (int step = 2; step >= 0; --step) v ^= (v ^ v << (8 << step)) & read<Halves>(moves.before[step]);
    v &= read<Halves>(moves.chosen);
    return (v | __builtin_shufflevector(v, v, 1, 0))[0];
  }

  HFB_INLINE static void split(const uint8_t* in, uint64_t mask, uint8_t*& zeros, uint8_t*& ones) {
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 8, mask >>= 8) {
      const Halves parts = packed(read<uint64_t>(in + i), kMoves.of[mask & 0xFF]);
      write<uint64_t>(ones, parts[0]);
      write<uint64_t>(zeros, parts[1]);
      ones += kMoves.ones[mask & 0xFF];
      zeros += 8 - size_t{kMoves.ones[mask & 0xFF]};
    }
  }

  HFB_INLINE static void keep_ones(const uint8_t* in, uint64_t mask, uint8_t*& ones) {
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 8, mask >>= 8) {
      write<uint64_t>(ones, packed(read<uint64_t>(in + i), kMoves.of[mask & 0xFF])[0]);
      ones += kMoves.ones[mask & 0xFF];
    }
  }

  HFB_INLINE static void merge(const uint8_t* bitmap, const uint8_t*& zeros, const uint8_t*& ones, uint8_t* out) {
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 8) {
      const size_t mask = bitmap[i / 8];
      write(out + i, merged(read<uint64_t>(ones), read<uint64_t>(zeros), kMoves.of[mask]));
      ones += kMoves.ones[mask];
      zeros += 8 - size_t{kMoves.ones[mask]};
    }
  }

  HFB_INLINE static void merge_ones(const uint8_t* bitmap, Bytes filler, const uint8_t*& ones, uint8_t* out) {
    HFB_UNROLL
    for (size_t i = 0; i < kWord; i += 8) {
      const size_t mask = bitmap[i / 8];
      write(out + i, merged(read<uint64_t>(ones), as<uint64_t>(filler)[0], kMoves.of[mask]));
      ones += kMoves.ones[mask];
    }
  }

  HFB_INLINE static void append_fields(uint32_t bias, const uint8_t* bits, size_t& position, const uint8_t* widths,
                                       const uint8_t* leads, uint32_t* out) {
    HFB_UNROLL
    for (size_t i = 0; i < 8; position += widths[i++]) {
      out[i] = (uint32_t{leads[i]} << widths[i]) - bias +
               (read<uint32_t>(bits + position / 8) >> position % 8 & low_bits(widths[i]));
    }
  }

  HFB_INLINE static size_t count_ones(const uint8_t* bitmap, size_t words) {
    size_t ones = 0;
    for (size_t i = 0; i < words; ++i) {
      auto sums = read<uint64_t>(bitmap + 8 * i);
      sums -= sums >> 1 & 0x5555555555555555;
      sums = (sums & 0x3333333333333333) + (sums >> 2 & 0x3333333333333333);
      ones += ((sums + (sums >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
    }
    return ones;
  }

  HFB_INLINE static void zip(Bytes even, Bytes odd, Bytes& first, Bytes& second) {
    first = __builtin_shufflevector(even, odd, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    second = __builtin_shufflevector(even, odd, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  }

  HFB_INLINE static void unzip(Bytes first, Bytes second, Bytes& even, Bytes& odd) {
    even = __builtin_shufflevector(first, second, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    odd = __builtin_shufflevector(first, second, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
  }

  template <class T, int Distance = sizeof(T)>
  HFB_INLINE static Vec<T> running_sum(Vec<T> v) {
    if constexpr (Distance == 16) {
      return v;
    } else {
      constexpr int k = 16 - Distance;
      const Bytes before = __builtin_shufflevector(Bytes{}, as<uint8_t>(v), k, k + 1, k + 2, k + 3, k + 4, k + 5, k + 6,
                                                   k + 7, k + 8, k + 9, k + 10, k + 11, k + 12, k + 13, k + 14, k + 15);
      return running_sum<T, 2 * Distance>(v + as<T>(before));
    }
  }

  template <class T>
  HFB_INLINE static Vec<T> splat_last(Vec<T> v) {
    return splat<T>(v[sizeof v / sizeof(T) - 1]);
  }
};

using Target = Portable;

}  // namespace
}  // namespace hfb::kernels
