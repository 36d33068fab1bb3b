// XXH3-64, whole or in parts. All of these are exact.
#pragma once

#include "kernels/kernel.hpp"

namespace hfb::kernels {

// Room for xxHash's streaming state, whose type only loops/checksum.cpp knows.
struct alignas(64) HashState {
  uint8_t bytes[640];
};

struct ChecksumLoops {
  static constexpr bool kHasAvx512Bw = true;

  uint64_t (*hash)(const uint8_t* data, size_t size, uint64_t seed);
  void (*hash_start)(HashState& state, uint64_t seed);
  void (*hash_add)(HashState& state, const uint8_t* data, size_t size);
  uint64_t (*hash_finish)(const HashState& state);
};

}  // namespace hfb::kernels
