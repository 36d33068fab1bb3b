// What the parts of a row segment's decoder share.
#pragma once

#include "plain_planes.hpp"

namespace plain {

// A row segment's description, with the streams and the raw bits that it draws on.
class Description {
 public:
  // Stream 0 is the description itself. The bytes must outlive this object.
  Description(const std::vector<Data>& streams, Bytes raw_bits);

  uint8_t byte();
  uint64_t count();
  uint64_t integer();
  Bytes string();
  Input& stream();

  // The next `width` raw bits, the first of them lowest.
  uint64_t raw_bits(unsigned width);
  void skip_to_next_raw_byte();

  void require_all_used() const;

 private:
  std::vector<Input> streams_;
  Bytes raw_bits_;
  size_t raw_bits_used_ = 0;
};

// Reads the numbers and choices of one segment, and holds those that are kept.
class RowArrayReader {
 public:
  RowArrayReader(Description& description, Features& features) : description_(description), features_(features) {}

  Numbers numbers(size_t m);
  Numbers choices(size_t m, size_t bound);

 private:
  Description& description_;
  Features& features_;
  std::vector<Numbers> kept_numbers_, kept_choices_;
};

}  // namespace plain
