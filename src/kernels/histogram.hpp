// Counting bytes. Scalar on every CPU: the encoder saves time by counting only a sample.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.hpp"
#include "code/entropy.hpp"

namespace hfb::kernels {

// `data` is shorter than 4 GiB.
code::Counts count_all(Bytes data);

// Counts about one byte in `every`, a power of two, in short runs at fixed but irregular places.
code::Counts count_sample(Bytes data, size_t every);

// Where the sample that stands for stretch `index` starts, below `limit`. A regular stride would resonate with the
// rows of an image or the records of a table.
inline size_t jitter(size_t index, size_t limit) {
  const uint32_t mixed = static_cast<uint32_t>(index * (index + 0x9E37)) * 0x9E3779B1U;
  return static_cast<size_t>(uint64_t{mixed} * limit >> 32);
}

}  // namespace hfb::kernels
