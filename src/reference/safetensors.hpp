// Reads the header of a safetensors file: a 64-bit length, then that many bytes of JSON that list the tensors.
// Anything else is simply not safetensors, so nothing here reports an error.
#pragma once

#include <optional>

#include "codec/against_base/base.hpp"

namespace hfb::reference {

struct Tensor {
  std::string name;
  std::string form;    // its type and shape, such as "F32 768 3072"
  uint64_t begin = 0;  // in the file
  uint64_t end = 0;
  block::Element element;
};

// The length, and the brace that has to follow it.
inline constexpr size_t kSafetensorsSignature = 9;

// Where the header ends, if a file with these first kSafetensorsSignature bytes can be safetensors.
std::optional<size_t> safetensors_header_end(Bytes start);

// `header` is the file up to that end. Gives the tensors that have any bytes, in the order of the file, and none if the
// header is malformed, or a tensor overlaps another or ends beyond `file_size`. Time and memory are about linear.
std::vector<Tensor> parse_safetensors(Bytes header, uint64_t file_size);

}  // namespace hfb::reference
