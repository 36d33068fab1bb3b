// The values that a dataset stores for the filter. docs/hdf5.md lists them.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "hdf5/host.hpp"

namespace hfb::hdf5 {

// From the range that HDF5 leaves for private use: the first two bytes of a frame. Files hold it, so it never changes.
inline constexpr int kFilterId = 0xB748;

// HDF5's own limit before 2.0.
inline constexpr uint64_t kMaxChunkSize = UINT32_MAX;

struct Parameters {
  unsigned level = 0;
  unsigned element_size = 0;  // 0 if the filter's input is not the elements
  unsigned least_size = 0;    // of a chunk as the filter gets it
  unsigned most_size = kMaxChunkSize;

  // A user gives the level at most. Values that a later release may add are ignored.
  static Parameters parse(std::span<const unsigned> values);
  [[nodiscard]] std::array<unsigned, 4> values() const { return {level, element_size, least_size, most_size}; }

  // Throws unless a chunk may have this size.
  void check_size(uint64_t size) const;
};

// Completes the parameters in the creation properties of a new dataset, whose elements are of `type`.
void describe_chunks(const Host& host, Id properties, Id type);

}  // namespace hfb::hdf5
