// "The description" of docs/format.md.
#include "plain_rows.hpp"

namespace plain {

Description::Description(const std::vector<Data>& streams, Bytes raw_bits) : raw_bits_(raw_bits) {
  for (const Data& bytes : streams) {
    streams_.emplace_back(bytes, streams_.empty() ? "the description runs out" : "a stream runs out");
  }
}

uint8_t Description::byte() { return streams_[0].number(1); }

uint64_t Description::count() {
  uint64_t number = 0;
  for (unsigned place = 0;; ++place) {
    require(place < 10, "a count has more than ten bytes");
    const uint64_t next = byte();
    number += next % 128 << (7 * place);
    if (next < 128) return number;
  }
}

uint64_t Description::integer() {
  const uint64_t t = count();
  return t % 2 == 0 ? t >> 1 : ~(t >> 1);
}

Bytes Description::string() { return streams_[0].take(count()); }

Input& Description::stream() {
  const size_t number = byte();
  require(number >= 1 && number < streams_.size(), "no such stream");
  return streams_[number];
}

uint64_t Description::raw_bits(unsigned width) {
  require(raw_bits_used_ + width <= 8 * raw_bits_.size(), "the raw bits run out");
  uint64_t number = 0;
  for (unsigned place = 0; place < width; ++place) number |= uint64_t{bit(raw_bits_, raw_bits_used_++)} << place;
  return number;
}

void Description::skip_to_next_raw_byte() { raw_bits_used_ = 8 * bytes_for_bits(raw_bits_used_); }

void Description::require_all_used() const {
  for (const Input& input : streams_) require(input.rest().empty(), "a stream has bytes to spare");
  require(bytes_for_bits(raw_bits_used_) == raw_bits_.size(), "a byte of raw bits is left over");
}

}  // namespace plain
