// Integers to tokens and raw bits, and back.
#pragma once

#include <type_traits>

#include "kernels/loops/rows/digits.hpp"

namespace hfb::kernels {
namespace {

static_assert(kValuesInBatch * kMostRawBits / 8 + kSlack <= kBatchSlack);

// A token stands for its lead, shifted up by its width and filled with that many raw bits.
struct TokenMeanings {
  int16_t leads[256];
  uint8_t widths[256];
};

struct TokenMeaningTable {
  TokenMeanings of[2][kMostPrecision + 1];  // by whether they are signed, and by precision
};

constexpr TokenMeaningTable kTokenMeanings = [] {
  TokenMeaningTable table{};
  for (int is_signed = 0; is_signed < 2; ++is_signed) {
    for (unsigned precision = 0; precision <= kMostPrecision; ++precision) {
      for (int token = 0; token < 256; ++token) {
        const int code = token >> is_signed;
        const int width = larger(code >> precision, 1) - 1;
        const int lead = code - (width << precision);
        table.of[is_signed][precision].leads[token] = static_cast<int16_t>((token & is_signed) != 0 ? ~lead : lead);
        table.of[is_signed][precision].widths[token] = static_cast<uint8_t>(smaller<int>(width, kMostRawBits));
      }
    }
  }
  return table;
}();

// Most arrays are of small integers, each of which is a whole token. Loops over a full batch of those become vectors.
template <class T, bool Signed>
size_t pack_tokens_as(const T* __restrict values, size_t n, unsigned precision, uint8_t* __restrict tokens,
                      uint8_t* __restrict bits) {
  using Unsigned = std::make_unsigned_t<T>;
  const auto sign_of = [](T value) HFB_LAMBDA {
    return Signed ? Unsigned{0} - (static_cast<Unsigned>(value) >> (8 * sizeof(T) - 1)) : Unsigned{0};
  };
  const auto magnitude_of = [&](T value) HFB_LAMBDA { return static_cast<Unsigned>(value) ^ sign_of(value); };
  uint8_t* out = bits;
  uint64_t pending = 0;
  size_t used = 0;
  for (size_t first = 0; first < n; first += kValuesInBatch, values += kValuesInBatch, tokens += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    if (count == kValuesInBatch) {
      Unsigned any = 0;
      for (size_t i = 0; i < kValuesInBatch; ++i) any |= magnitude_of(values[i]);
      if (any >> precision <= 1) {
        for (size_t i = 0; i < kValuesInBatch; ++i) {
          tokens[i] = static_cast<uint8_t>((magnitude_of(values[i]) << Signed) - sign_of(values[i]));
        }
        continue;
      }
    }
    // The widths are found first, so that a store's place does not wait for the arithmetic on its value.
    constexpr size_t kGroup = 4;
    uint8_t widths[kValuesInBatch] = {};
    uint64_t raw[kValuesInBatch];
    for (size_t i = 0; i < count; ++i) {
      const uint64_t magnitude = magnitude_of(values[i]);
      const auto width = static_cast<size_t>(63 ^ __builtin_clzll(magnitude >> precision | 1));
      tokens[i] = static_cast<uint8_t>((((width << precision) + (magnitude >> width)) << Signed) - sign_of(values[i]));
      widths[i] = static_cast<uint8_t>(width);
      raw[i] = static_cast<uint64_t>(values[i]) & low_bits(width);
    }
    for (size_t i = count; i % kGroup != 0; ++i) raw[i] = 0;
    for (size_t i = 0; i < count; i += kGroup) {
      const auto group = read<uint32_t>(widths + i);
      HFB_UNROLL
      for (size_t k = 0; k < kGroup; ++k) {
        pending |= raw[i + k] << used;
        used += group >> 8 * k & 0xFF;
        write(out, pending);
        out += used / 8;
        pending >>= used & ~size_t{7};
        used %= 8;
      }
    }
  }
  return static_cast<size_t>(out - bits) + bytes_for(used);
}

template <class T>
size_t pack_tokens(const T* values, size_t n, unsigned precision, bool is_signed, uint8_t* tokens, uint8_t* bits) {
  return (is_signed ? pack_tokens_as<T, true> : pack_tokens_as<T, false>)(values, n, precision, tokens, bits);
}

template <class T>
size_t unpack_tokens(const uint8_t* __restrict tokens, size_t n, unsigned precision, bool is_signed,
                     const uint8_t* bits, size_t bits_size, T* __restrict values) {
  const TokenMeanings& meanings = kTokenMeanings.of[is_signed][precision];
  size_t position = 0;
  for (size_t first = 0; first < n; first += kValuesInBatch, values += kValuesInBatch, tokens += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    if (count == kValuesInBatch) {
      uint8_t any = 0;
      for (size_t i = 0; i < kValuesInBatch; ++i) any |= tokens[i];
      if (any >> is_signed >> precision <= 1) {
        if (is_signed) {
          for (size_t i = 0; i < kValuesInBatch; ++i)
            values[i] = static_cast<T>(static_cast<int16_t>(tokens[i] >> 1 ^ -(tokens[i] & 1)));
        } else {
          for (size_t i = 0; i < kValuesInBatch; ++i) values[i] = tokens[i];
        }
        continue;
      }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      const size_t width = meanings.widths[tokens[i]];
      const uint64_t raw = read<uint64_t>(bits + position / 8) >> position % 8 & low_bits(width);
      values[i] = static_cast<T>(static_cast<uint64_t>(meanings.leads[tokens[i]]) << width | raw);
      position += width;
    }
    if (position > 8 * bits_size) return kNoRoom;
  }
  return bytes_for(position);
}

}  // namespace
}  // namespace hfb::kernels
