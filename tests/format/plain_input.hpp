// What both halves of the plain decoder read their input with.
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
