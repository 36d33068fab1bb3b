// The parts of an array segment: records, their fields, and the chain of steps that each field's array goes through.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "codec/arrays/filter.hpp"
#include "kernels/array_loops.hpp"

namespace hfb::filter {

inline constexpr uint8_t kArraySegment = 0x10;  // its type
inline constexpr size_t kMaxRecord = 256;       // bytes
inline constexpr size_t kMaxDictionary = size_t{1} << 16;
inline constexpr size_t kMaxDifferences = 2;  // in a chain

// The longest array, in bytes, is a full dictionary of the widest values.
inline constexpr size_t kMaxArray = kMaxDictionary * kernels::kMaxWidth;

// The values are those of the format, and a chain has its steps in this order. A difference adds its order, less 1.
enum class StepType : uint8_t { reference = 0x10, dictionary, decimal, multiple, difference };

struct Step {
  StepType type;
  uint32_t number = 0;  // the field of a reference, or the distance of a difference
  uint8_t order = 1;    // of a difference

  bool operator==(const Step&) const = default;
};

// What the encoder means to do. The parameters that a step lacks here are fitted to each segment.
struct Chain {
  std::vector<Step> steps;
  kernels::Transform last = kernels::Transform::none;

  bool operator==(const Chain&) const = default;
};

struct Field {
  uint8_t size = 1;
  bool big_endian = false;

  [[nodiscard]] size_t width() const { return std::bit_ceil(size); }
  // The element's low bytes that the field does not hold.
  [[nodiscard]] size_t padding() const { return width() - size; }
  // Where in the field it has byte k of the element, which is not padding.
  [[nodiscard]] size_t place_of(size_t k) const { return big_endian ? width() - 1 - k : k - padding(); }
  bool operator==(const Field&) const = default;
};

struct Layout {
  std::vector<Field> fields;
  size_t size = 0;   // of a record
  size_t phase = 0;  // the offset of the records in the block, modulo their size

  // The offset of the first record that starts at `at` or later.
  [[nodiscard]] size_t first_from(size_t at) const { return at + (phase + size - at % size) % size; }
  bool operator==(const Layout&) const = default;
};

struct Plan {
  Layout layout;
  std::vector<Chain> chains;  // one for each field

  [[nodiscard]] bool has_dictionary() const {
    return std::any_of(chains.begin(), chains.end(), [](const Chain& chain) {
      return !chain.steps.empty() && chain.steps[0].type == StepType::dictionary;
    });
  }
  bool operator==(const Plan&) const = default;
};

// One field of a run of records.
struct Column {
  const uint8_t* first = nullptr;
  size_t stride = 0;
  size_t count = 0;
  Field field;

  [[nodiscard]] Column first_of(size_t n) const { return {first, stride, n, field}; }

  // Calls use(element), where element(i) gives number i. The choice of loads is then outside the caller's loop.
  template <class Use>
  void read(Use use) const {
    const auto with = [&](auto load) {
      const int unused = 64 - 8 * static_cast<int>(field.size);
      const int padding = 8 * static_cast<int>(field.padding());
      if (!field.big_endian) return use([load, at = first, step = stride](size_t i) { return load(at + i * step); });
      use([=, at = first, step = stride](size_t i) {
        return __builtin_bswap64(load(at + i * step) >> padding) >> unused << padding;
      });
    };
    if (field.size == 1) return with([](const uint8_t* at) -> uint64_t { return *at; });
    if (field.size == 2) return with([](const uint8_t* at) -> uint64_t { return load_le<uint16_t>(at); });
    if (field.size == 4) return with([](const uint8_t* at) -> uint64_t { return load_le<uint32_t>(at); });
    if (field.size == 8) return with([](const uint8_t* at) { return load_le<uint64_t>(at); });
    with([](const uint8_t* at) { return (load_le<uint16_t>(at) | uint64_t{at[2]} << 16) << 8; });
  }
};

// Little-endian elements, side by side.
struct Array {
  const uint8_t* data = nullptr;
  size_t count = 0;
  size_t width = 1;

  [[nodiscard]] Column column() const { return {data, width, count, {static_cast<uint8_t>(width)}}; }
};

inline size_t log_of(size_t width) { return static_cast<size_t>(std::countr_zero(width)); }

inline const kernels::ElementLoops& loops_for(const kernels::Kernel& kernel, size_t width) {
  return kernel.loops<kernels::ArrayLoops>().of_width[log_of(width)];
}

// The high half is folded in first, since many floats have nothing in the low one.
inline size_t hash_of(uint64_t value, int bits) { return (value ^ value >> 29) * 0x9E3779B97F4A7C15 >> (64 - bits); }

// The low `width` bytes of `bits`, as a signed number.
inline int64_t signed_value(uint64_t bits, size_t width) {
  const size_t unused = 64 - 8 * width;
  return static_cast<int64_t>(bits << unused) >> unused;
}

// How many bits a signed number needs: none for 0.
inline int signed_bits(int64_t value) {
  return static_cast<int>(std::bit_width(static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63)));
}

}  // namespace hfb::filter
