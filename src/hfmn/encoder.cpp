#include "hfmn/encoder.hpp"

#include <algorithm>

namespace hfb::hfmn {
namespace {

// The codes of this many symbols are joined and stored at once. They nearly always fit into a word, since long codes
// are rare.
constexpr size_t kGroup = 6;

// Extra room in the output, for the last pending bits and for the whole word that is stored with them.
constexpr size_t kSlack = 2 * sizeof(uint64_t);

}  // namespace

// Also stores the pending bits, padded with zeros, at `next`.
inline void Encoder::BitWriter::put(uint64_t value, unsigned length) {
  static_assert(7 + kMaxCodeLength <= 64);
  bits = bits << length | value;
  pending += length;
  store_le(next, __builtin_bswap64(bits << (-pending & 63)));
  next += pending / 8;
  pending %= 8;
}

Bytes Encoder::encode(Bytes data) {
  const auto& values = code_.values;
  const auto& lengths = code_.lengths;
  const size_t longest = *std::max_element(lengths.begin(), lengths.end());

  BitWriter writer = writer_;  // a local, so that it stays in registers
  writer.next = output_.take(data.size() * longest / 8 + kSlack).data();
  const auto put_each = [&](Bytes symbols) {
    for (const uint8_t symbol : symbols) writer.put(values[symbol], lengths[symbol]);
  };
  for (; data.size() >= kGroup; data = data.subspan(kGroup)) {
    uint64_t value = 0;
    unsigned length = 0;
#pragma GCC unroll 6
    for (size_t i = 0; i < kGroup; ++i) {
      value = value << lengths[data[i]] | values[data[i]];
      length += lengths[data[i]];
    }
    if (length <= kMaxCodeLength) [[likely]] {
      writer.put(value, length);
    } else {
      put_each(data.first(kGroup));
    }
  }
  put_each(data);
  writer_ = writer;
  return {output_.data(), writer.next};
}

Bytes Encoder::finish() {
  writer_.next = output_.take(kSlack).data();
  writer_.put(code_.values[kEndSymbol], code_.lengths[kEndSymbol]);
  writer_.put(0, -writer_.pending & 7);
  return {output_.data(), writer_.next};
}

}  // namespace hfb::hfmn
