#include "hdf5/parameters.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace hfb::hdf5 {
namespace {

constexpr unsigned kHighestLevel = 9;
// Filters that come earlier may change a chunk's size. None adds as much as the chunk's own size and this.
constexpr uint64_t kHeadroom = 4096;

void require(bool condition, const char* message) {
  if (!condition) throw std::runtime_error(message);
}

uint64_t chunk_size(H5Pget_chunk& get_chunk, Id properties, uint64_t element_size) {
  std::array<uint64_t, kMaxRank> sides{};
  const int rank = get_chunk(properties, kMaxRank, sides.data());
  require(rank > 0 && rank <= kMaxRank && element_size != 0, "HDF5 does not tell the size of a chunk");
  uint64_t size = element_size;
  for (const uint64_t side : std::span(sides).first(rank)) {
    require(!__builtin_mul_overflow(size, side, &size) && size <= kMaxChunkSize, "a chunk must be under 4 GiB");
  }
  return size;
}

}  // namespace

Parameters Parameters::parse(std::span<const unsigned> values) {
  if (values.size() >= 4) return {values[0], values[1], values[2], values[3]};
  return {.level = values.empty() ? 0 : values[0]};
}

void Parameters::check_size(uint64_t size) const {
  if (size < least_size || size > most_size) {
    throw std::runtime_error("a chunk holds " + std::to_string(size) + " bytes, but this dataset's have " +
                             (least_size == most_size ? "" : "at most ") + std::to_string(most_size));
  }
  require(size != 0, "a chunk is empty");  // HDF5 takes a result of no bytes for a failure
}

void describe_chunks(const Host& host, Id properties, Id type) {
  auto* get_size = host.find<H5Tget_size>("H5Tget_size");
  auto* get_chunk = host.find<H5Pget_chunk>("H5Pget_chunk");
  auto* count_filters = host.find<H5Pget_nfilters>("H5Pget_nfilters");
  auto* get_filter = host.find<H5Pget_filter2>("H5Pget_filter2");
  auto* modify_filter = host.find<H5Pmodify_filter>("H5Pmodify_filter");
  if (!(get_size && get_chunk && count_filters && get_filter && modify_filter)) return;

  bool keeps_size = true;  // whether all the filters before ours do
  for (int index = 0; index < count_filters(properties); ++index) {
    unsigned flags = 0;
    unsigned level = 0;
    size_t count = 1;
    const int filter = get_filter(properties, index, &flags, &count, &level, 0, nullptr, nullptr);
    if (filter != kFilterId) {
      keeps_size = keeps_size && filter == kShuffleFilter;
      continue;
    }

    require(level <= kHighestLevel, "the level must be from 1 to 9");
    const size_t element_size = get_size(type);
    const uint64_t size = chunk_size(*get_chunk, properties, element_size);
    const Parameters parameters{
        .level = level,
        .element_size = static_cast<unsigned>(index == 0 ? element_size : 0),
        .least_size = static_cast<unsigned>(keeps_size ? size : 0),
        .most_size = static_cast<unsigned>(keeps_size ? size : std::min(2 * size + kHeadroom, kMaxChunkSize))};
    const auto values = parameters.values();
    require(modify_filter(properties, kFilterId, flags, values.size(), values.data()) >= 0,
            "HDF5 does not take the filter's parameters");
    return;
  }
}

}  // namespace hfb::hdf5
