// Decimals to scaled integers and back. No branch depends on a value's length or sign.
#pragma once

#include "kernels/loops/rows/digits.hpp"

namespace hfb::kernels {
namespace {

// Lines a value's digits up at the point, and returns whether printing them would give the value back.
template <class Isa, bool HasPoint>
HFB_INLINE bool read_decimal(const uint8_t* value, const uint8_t* end, const DecimalStyle& style, Sixteen& digits,
                             bool& negative) {
  const size_t units = kDigits - style.places;
  end -= style.suffix_size;
  uint64_t wrong = ((read<uint64_t>(value) & read<uint64_t>(first_bytes(style.prefix_size))) ^ style.prefix) |
                   ((read<uint64_t>(end) & read<uint64_t>(first_bytes(style.suffix_size))) ^ style.suffix);
  value += style.prefix_size;
  negative = *value == '-';
  value += negative;
  // A value that is shorter than its prefix and suffix wraps round, and so counts as too long.
  const size_t size = smaller(static_cast<size_t>(end - value), kDigits + 2);
  size_t whole = size;
  size_t fraction = 0;
  if constexpr (HasPoint) {
    const uint32_t points = Isa::top_bits_16(reinterpret_cast<Sixteen>(read<Sixteen>(value) == style.point));
    whole = static_cast<size_t>(__builtin_ctz(points | uint32_t{1} << size));
    fraction = larger<size_t>(size - whole, 1) - 1;
    wrong |= (fraction - style.least_places > size_t{style.places} - style.least_places) | (size == whole + 1) |
             ((fraction > style.least_places) & (end[-1] == '0'));
  }
  wrong |= (whole - 1 >= units) | ((*value == '0') & (whole != 1));

  const uint8_t* lined_up = value + whole - units;
  digits = read<Sixteen>(lined_up);
  Sixteen present = ~read<Sixteen>(first_bytes(units - smaller(whole, units)));
  if constexpr (HasPoint) {
    const auto before_point = read<Sixteen>(first_bytes(units));
    digits = (digits & before_point) | (read<Sixteen>(lined_up + 1) & ~before_point);
    present &= read<Sixteen>(first_bytes(smaller<size_t>(units + fraction, 32)));
  }
  wrong |= Isa::top_bits_16(present & ~where_digit(digits));
  digits &= present & 0x0F;
  return wrong == 0;
}

template <class Isa, bool HasPoint>
size_t parse_decimals_with(const uint8_t* text, const Span* values, size_t n, const DecimalStyle style,
                           int64_t* integers, uint8_t* missed) {
  DigitBatch<Isa> batch;
  size_t misses = 0;
  int64_t last = 0;
  for (size_t first = 0; first < n; first += kBatch) {
    const size_t count = smaller(kBatch, n - first);
    bool negative[kBatch];
    bool fits[kBatch];
    for (size_t i = 0; i < count; ++i) {
      fetch_ahead(text, values, first + i, n);
      const Span value = values[first + i];
      Sixteen digits;
      fits[i] = read_decimal<Isa, HasPoint>(text + value.begin, text + value.end, style, digits, negative[i]);
      batch.set(i, digits);
    }
    batch.join(count);
    for (size_t i = 0; i < count; ++i) {
      const uint64_t magnitude = batch.integer(i);
      const uint64_t sign = -uint64_t{negative[i]};
      // Zero is printed without a sign.
      const bool miss = !fits[i] | (magnitude < negative[i]);
      const auto integer = opaque(static_cast<int64_t>((magnitude ^ sign) - sign));
      integers[first + i] = last = miss ? last : integer;
      missed[first + i] = miss;
      misses += miss;
    }
  }
  return misses;
}

template <class Isa>
size_t parse_decimals(const uint8_t* text, const Span* values, size_t n, const DecimalStyle& style, int64_t* integers,
                      uint8_t* missed) {
  return (style.places != 0 ? parse_decimals_with<Isa, true>
                            : parse_decimals_with<Isa, false>)(text, values, n, style, integers, missed);
}

enum class Fraction { none, fixed, trimmed };

template <class Isa, Fraction Kind>
size_t print_decimals_with(const int64_t* integers, size_t n, const DecimalStyle style, uint8_t* text, size_t size,
                           size_t limit, Piece* pieces) {
  const size_t units = kDigits - style.places;
  const uint64_t prefix_and_sign = style.prefix | uint64_t{'-'} << 8 * style.prefix_size;
  // The digits that are printed even if they are zeros.
  const uint32_t last_whole = uint32_t{1} << (units - 1);
  const uint32_t last_kept = last_whole << style.least_places;
  DigitBatch<Isa> batch;
  for (size_t first = 0; first < n; first += kBatch) {
    const size_t count = smaller(kBatch, n - first);
    batch.spell(integers + first, count, style.places >= 8);
    const uint32_t known = uint32_t{0xFFFF} << (kDigits - batch.known()) & 0xFFFF;
    for (size_t i = 0; i < count; ++i) {
      const uint8_t* digits = batch.digits(i);
      const uint32_t nonzero = ~Isa::top_bits_16(reinterpret_cast<Sixteen>(read<Sixteen>(digits) == '0')) & known;
      const auto leading = static_cast<size_t>(__builtin_ctz(nonzero | last_whole));
      const size_t start = size;
      write(text + size, prefix_and_sign);
      size += style.prefix_size + (static_cast<uint64_t>(integers[first + i]) >> 63);
      write(text + size, read<Sixteen>(digits + leading));
      size += units - leading;
      if constexpr (Kind != Fraction::none) {
        text[size] = style.point;
        write(text + size + 1, read<Sixteen>(digits + units));
        const size_t fraction = Kind == Fraction::fixed ? style.places : 32 - __builtin_clz(nonzero | last_kept) - units;
        size += fraction + (Kind == Fraction::fixed || fraction != 0);
      }
      write(text + size, style.suffix);
      size += style.suffix_size;
      pieces[first + i] = static_cast<Piece>(start << 8 | (size - start));
    }
    if (size > limit) return kNoRoom;
  }
  return size;
}

template <class Isa>
size_t print_decimals(const int64_t* integers, size_t n, const DecimalStyle& style, uint8_t* text, size_t size,
                      size_t limit, Piece* pieces) {
  const auto print = style.places == 0                    ? print_decimals_with<Isa, Fraction::none>
                     : style.places == style.least_places ? print_decimals_with<Isa, Fraction::fixed>
                                                          : print_decimals_with<Isa, Fraction::trimmed>;
  return print(integers, n, style, text, size, limit, pieces);
}

}  // namespace
}  // namespace hfb::kernels
