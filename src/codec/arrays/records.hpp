// An array segment: takes records apart into one array for each field, and puts them together again.
#pragma once

#include "codec/arrays/chain.hpp"

namespace hfb::filter {

class RecordEncoder {
 public:
  void start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                   huffman::PayloadWriter& out);

  // Writes a segment of `count` records from `start` in the block.
  void encode(const Plan& plan, size_t start, size_t count);

  Dictionary& dictionary() { return chains_.dictionary(); }

 private:
  void take_apart(const Layout& layout, const uint8_t* records, size_t count);

  Bytes block_;
  ChainEncoder chains_;
  std::vector<Array> arrays_;
  Buffer array_room_;
  Buffer plane_room_;
};

// The start of an array segment. Reading it throws Failure (corrupt).
struct RecordHeader {
  std::array<Field, kMaxRecord> all_fields;
  size_t field_count;
  size_t record_size = 0;
  size_t count;

  // Follows the segment's first header. `room` is what the block still lacks.
  RecordHeader(huffman::PayloadReader& in, size_t room);

  [[nodiscard]] std::span<const Field> fields() const { return {all_fields.data(), field_count}; }
  [[nodiscard]] size_t size() const { return count * record_size; }
};

class RecordDecoder {
 public:
  void start_block(const kernels::Kernel& kernel, size_t block_size, huffman::PlaneDecoder& planes) {
    chains_.start_block(kernel, block_size, planes);
  }

  // Reads the arrays that follow the header, and writes exactly the records. Throws Failure (corrupt).
  void decode(const RecordHeader& header, huffman::PayloadReader& in, uint8_t* records);

 private:
  void put_together(const RecordHeader& header, uint8_t* records);

  ChainDecoder chains_;
  std::vector<Array> arrays_;
  Buffer array_room_;
  Buffer plane_room_;
};

// The name of the method of a segment whose header has just been read. It lasts as long as the library.
const char* method_of_records(const RecordHeader& header, huffman::PayloadReader& in);

}  // namespace hfb::filter
