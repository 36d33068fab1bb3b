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
  for (size_t first = 0; first < n; first += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    bool negative[kValuesInBatch];
    bool fits[kValuesInBatch];
    for (size_t i = 0; i < count; ++i) {
      fetch_ahead(text, values + first + i);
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
  return (style.places != 0 ? parse_decimals_with<Isa, true> : parse_decimals_with<Isa, false>)(text, values, n, style,
                                                                                                integers, missed);
}

// Prints each value to a slot of 16 * Parts bytes, in which the point has a fixed place. The slot is put together in
// registers, since a store that is not aligned takes several times as long on some CPUs.
template <class Isa, size_t Parts>
class SlotPrinter {
 public:
  static constexpr size_t kSlot = 16 * Parts;

  // The bytes of a slot that are not whole digits.
  HFB_INLINE static size_t overhead(const DecimalStyle& style) {
    return style.prefix_size + 1U + (style.places != 0 ? style.places + 1U : 0) + style.suffix_size;
  }

  HFB_INLINE explicit SlotPrinter(const DecimalStyle& style)
      : style_(style), point_(kSlot - smaller(overhead(style) - style.prefix_size - 1, kSlot)) {
    const size_t units = kDigits - style.places;
    for (size_t at = 0; at < kSlot; ++at) {
      const size_t digit = at + units - point_ - (at > point_ ? 1 : 0);
      const bool is_suffix = at + style.suffix_size >= kSlot;
      picks_[at] = at == point_ || is_suffix || digit >= kDigits ? Pattern::kNothing : static_cast<uint8_t>(digit);
      fill_[at] = is_suffix      ? static_cast<uint8_t>(style.suffix >> 8 * (at + style.suffix_size - kSlot))
                  : at == point_ ? style.point
                                 : '0';
    }
    for (size_t sign = 0; sign < 2; ++sign) {
      const uint64_t head = style.prefix | uint64_t{'-'} << 8 * style.prefix_size;
      const size_t size = style.prefix_size + sign;
      for (size_t k = 0; k < size; ++k) heads_[sign][kSlot - size + k] = static_cast<uint8_t>(head >> 8 * k ^ '0');
    }
    write(tail_ + kSlot, style.suffix);
  }

  template <bool Trimmed>
  HFB_INLINE size_t print(DigitBatch<Isa>& batch, const int64_t* integers, size_t count, uint8_t* __restrict text,
                          size_t size, Piece* __restrict pieces) const {
    const size_t units = kDigits - style_.places;
    // The digits that are printed even if they are zeros.
    const uint32_t last_whole = uint32_t{1} << (units - 1);
    const uint32_t last_kept = last_whole << style_.least_places;
    for (size_t i = 0; i < count; ++i, size += kSlot) {
      const Sixteen digits = batch.digits(i);
      const uint32_t nonzero =
          Isa::top_bits_16(reinterpret_cast<Sixteen>(reinterpret_cast<PlainVec<int8_t, 16>>(digits) > 0));
      const size_t sign = static_cast<uint64_t>(integers[i]) >> 63;
      const size_t first_digit = static_cast<size_t>(__builtin_ctz(nonzero | last_whole)) + point_ - units;
      const size_t fraction = static_cast<size_t>(31 ^ __builtin_clz(nonzero | last_kept)) + 1 - units;
      const size_t digits_end = point_ + fraction + (fraction != 0 ? 1 : 0);
      HFB_UNROLL
      for (size_t at = 0; at < kSlot; at += 16) {
        // The prefix and the sign take the place of leading zeros.
        Sixteen part = (Isa::pick_16(digits, read<Sixteen>(picks_ + at)) | read<Sixteen>(fill_ + at)) ^
                       read<Sixteen>(heads_[sign] + kSlot - first_digit + at);
        if constexpr (Trimmed) {
          part = (part & read<Sixteen>(first_bytes(digits_end) + at)) | read<Sixteen>(tail_ + kSlot - digits_end + at);
        }
        write(text + size + at, part);
      }
      const size_t begin = first_digit - sign - style_.prefix_size;
      const size_t end = Trimmed ? digits_end + style_.suffix_size : kSlot;
      pieces[i] = static_cast<Piece>(((size + begin) << 8) + end - begin);
    }
    return size;
  }

 private:
  DecimalStyle style_;
  size_t point_;  // the place after the last whole digit
  uint8_t picks_[kSlot];
  uint8_t fill_[kSlot];
  uint8_t heads_[2][2 * kSlot] = {};
  uint8_t tail_[2 * kSlot] = {};
};

template <class Isa, bool Trimmed>
size_t print_decimals_with(const int64_t* integers, size_t n, const DecimalStyle& style, uint8_t* text, size_t size,
                           Piece* pieces) {
  static_assert(SlotPrinter<Isa, 2>::kSlot == DecimalStyle::kLongestValue);
  const SlotPrinter<Isa, 1> narrow(style);
  const SlotPrinter<Isa, 2> wide(style);
  uint64_t narrow_limit = 0;
  if (const size_t overhead = narrow.overhead(style); overhead < narrow.kSlot) {
    narrow_limit = 1;
    for (size_t digits = narrow.kSlot - overhead + style.places; digits != 0; --digits) narrow_limit *= 10;
  }
  DigitBatch<Isa> batch;
  for (size_t first = 0; first < n; first += kValuesInBatch) {
    const size_t count = smaller(kValuesInBatch, n - first);
    size = batch.spell(integers + first, count) < narrow_limit
               ? narrow.template print<Trimmed>(batch, integers + first, count, text, size, pieces + first)
               : wide.template print<Trimmed>(batch, integers + first, count, text, size, pieces + first);
  }
  return size;
}

template <class Isa>
size_t print_decimals(const int64_t* integers, size_t n, const DecimalStyle& style, uint8_t* text, size_t size,
                      Piece* pieces) {
  return (style.places != style.least_places ? print_decimals_with<Isa, true>
                                             : print_decimals_with<Isa, false>)(integers, n, style, text, size, pieces);
}

}  // namespace
}  // namespace hfb::kernels
