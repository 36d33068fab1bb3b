// Counting bytes. Scalar on every CPU: the encoder saves time by counting only a sample.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/bytes.hpp"
#include "kernels/tree.hpp"

namespace hfb::kernels {

using Counts = std::array<uint32_t, kSymbols>;

// `data` is shorter than 4 GiB.
Counts count_all(Bytes data);

// Adds to counts that have no such limit.
void count_bytes(Bytes data, std::span<uint64_t, kSymbols> counts);

// Counts about one byte in `every`, a power of two, in short runs at irregular places that `seed` fixes.
Counts count_sample(Bytes data, size_t every, uint32_t seed);

// Whether every part of `data` looks so even that Huffman coding would gain next to nothing. It is several times
// quicker than an entropy. It never says so of fewer than kShortestNoise bytes.
inline constexpr size_t kShortestNoise = 8 << 10;
bool looks_like_noise(Bytes data);

// A fixed series of 16-bit numbers for placing samples. A regular stride would resonate with the rows of an image or
// the records of a table.
class Jitter {
 public:
  explicit Jitter(uint32_t seed = 0) : state_(seed) {}

  size_t next() { return (state_ = state_ * 0x9E3779B1 + 1) >> 16; }

 private:
  uint32_t state_;
};

}  // namespace hfb::kernels
