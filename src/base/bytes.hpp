// Byte spans, little-endian fields and uninitialised buffers.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <span>

namespace hfb {

static_assert(std::endian::native == std::endian::little, "fields are copied to and from memory as they are");

using Bytes = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

// The smallest that any supported system has.
inline constexpr size_t kPageSize = 4096;

template <class T>
T load_le(const uint8_t* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store_le(uint8_t* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// Scratch memory, aligned to a cache line. It only grows, so a reused buffer stops allocating.
class Buffer {
 public:
  // The contents are unspecified, and are lost when the buffer grows.
  MutableBytes take(size_t size) {
    if (size > capacity_ || !memory_) {
      capacity_ = 0;
      memory_.reset();
      memory_ = std::make_unique_for_overwrite<uint8_t[]>(size + kAlignment);
      capacity_ = size;
    }
    return {data(), size};
  }

  [[nodiscard]] uint8_t* data() const {
    return memory_.get() + (-reinterpret_cast<uintptr_t>(memory_.get()) & (kAlignment - 1));
  }

 private:
  static constexpr size_t kAlignment = 64;
  std::unique_ptr<uint8_t[]> memory_;
  size_t capacity_ = 0;
};

}  // namespace hfb
