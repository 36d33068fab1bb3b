// What every part of the plain decoder reads bytes, bits and numbers with.
#pragma once

#include "plain_decoder.hpp"

namespace plain {

inline void require(bool holds, const char* rule, Fault otherwise = Fault::corrupt) {
  if (!holds) throw Refusal(otherwise, rule);
}

inline uint64_t little_endian(Bytes bytes) {
  uint64_t number = 0;
  for (size_t i = 0; i < bytes.size(); ++i) number |= uint64_t{bytes[i]} << (8 * i);
  return number;
}

inline uint64_t low_bytes(uint64_t number, size_t size) {
  return size == 8 ? number : number % (uint64_t{1} << (8 * size));
}

inline void append_number(Data& data, uint64_t number, size_t size) {
  for (size_t k = 0; k < size; ++k) data.push_back(static_cast<uint8_t>(number >> (8 * k)));
}

inline void append(Data& data, Bytes bytes) { data.insert(data.end(), bytes.begin(), bytes.end()); }

inline size_t bytes_for_bits(size_t bits) { return (bits + 7) / 8; }

inline unsigned bit(Bytes bitmap, size_t i) { return bitmap[i / 8] >> (i % 8) & 1; }

inline size_t count_ones(Bytes bitmap, size_t bits) {
  size_t ones = 0;
  for (size_t i = 0; i < bits; ++i) ones += bit(bitmap, i);
  return ones;
}

// Bytes that are taken from the front. Asking for more than there are breaks `rule`.
class Input {
 public:
  Input(Bytes bytes, const char* rule, Fault fault = Fault::corrupt) : rest_(bytes), rule_(rule), fault_(fault) {}

  [[nodiscard]] Bytes rest() const { return rest_; }

  [[nodiscard]] Bytes peek(size_t size) const {
    require(size <= rest_.size(), rule_, fault_);
    return rest_.first(size);
  }

  Bytes take(size_t size) {
    const Bytes taken = peek(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  uint64_t number(size_t size) { return little_endian(take(size)); }

 private:
  Bytes rest_;
  const char* rule_;
  Fault fault_;
};

}  // namespace plain
