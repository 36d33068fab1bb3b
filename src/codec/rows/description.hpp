// The fields of a description. A number has 7 bits in each byte, lowest first, and bit 7 set in all but its last.
#pragma once

#include <vector>

#include "base/failure.hpp"
#include "codec/rows/format.hpp"

namespace hfb::rows {

class DescriptionWriter {
 public:
  void clear() { bytes_.clear(); }
  [[nodiscard]] Bytes bytes() const { return bytes_; }

  void byte(uint8_t value) { bytes_.push_back(value); }

  void number(uint64_t value) {
    for (; value >= 0x80; value >>= 7) byte(static_cast<uint8_t>(value | 0x80));
    byte(static_cast<uint8_t>(value));
  }

  // Two's complement, with the sign moved to the lowest bit.
  void signed_number(uint64_t value) { number(value << 1 ^ (0 - (value >> 63))); }

  void string(Bytes text) {
    number(text.size());
    for (const uint8_t character : text) byte(character);
  }

 private:
  std::vector<uint8_t> bytes_;
};

// Takes bytes from the front of a stream. Everything here throws Failure (corrupt).
class StreamReader {
 public:
  StreamReader() = default;
  explicit StreamReader(MutableBytes stream) : rest_(stream) {}

  [[nodiscard]] MutableBytes rest() const { return rest_; }

  MutableBytes take(size_t size) {
    if (size > rest_.size()) fail_corrupt("a stream of a row segment ends too early");
    const MutableBytes taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  uint8_t byte() { return take(1)[0]; }

  uint64_t number(uint64_t most = UINT64_MAX) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const uint8_t part = byte();
      value |= uint64_t{part & 0x7FU} << shift;
      if (part < 0x80 && value <= most) return value;
      if (part < 0x80) break;
    }
    fail_corrupt("a number in a row segment is too large");
  }

  uint64_t signed_number() {
    const uint64_t value = number();
    return value >> 1 ^ (0 - (value & 1));
  }

  Bytes string(size_t longest = SIZE_MAX) { return take(number(longest)); }

 private:
  MutableBytes rest_;
};

}  // namespace hfb::rows
