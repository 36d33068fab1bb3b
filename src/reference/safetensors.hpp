// Reads the header of a safetensors file: a 64-bit length, then that many bytes of JSON that list the tensors.
// Anything else is simply not safetensors, so nothing here reports an error.
#pragma once

#include <array>

#include "codec/against_base/base.hpp"
#include "reference/compact_json.hpp"

namespace hfb::reference {

struct Tensor {
  std::string name;
  std::string form;    // its type and shape, such as "F32 768 3072"
  uint64_t begin = 0;  // in the file
  uint64_t end = 0;
  block::Element element;
};

// Takes a file from its start, in pieces of any size. Time is linear, and memory goes only to what the header says of
// its tensors.
class SafetensorsHeader {
 public:
  // 0 once no more is needed, and until then a good size for the next piece.
  [[nodiscard]] size_t wanted() const;
  void feed(Bytes next);

  // Where the tensors' data starts.
  [[nodiscard]] uint64_t end() const { return end_; }
  // The tensors that have any bytes, in the order of the file. There are none if the header is incomplete or malformed,
  // or if a tensor overlaps another or ends beyond `file_size`.
  [[nodiscard]] std::vector<Tensor> tensors(uint64_t file_size) const;

 private:
  static constexpr size_t kLengthSize = sizeof(uint64_t);

  std::array<uint8_t, kLengthSize> length_{};
  uint64_t fed_ = 0;
  uint64_t end_ = kLengthSize;
  bool refused_ = false;
  CompactJson json_;
};

}  // namespace hfb::reference
