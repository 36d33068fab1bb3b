// The HDF5 filter plugin. Each chunk is one frame.
#include <hufblock/hufblock.hpp>

#include <bit>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "hdf5/parameters.hpp"

namespace hfb::hdf5 {
namespace {

// HDF5 frees a filter's result with free(), and its own buffers come from malloc().
struct Chunk {
  explicit Chunk(size_t room) : memory(std::malloc(std::max<size_t>(room, 1)), std::free), capacity(room) {
    if (!memory) throw std::bad_alloc();
  }

  [[nodiscard]] hufblock::MutableBytes room() const { return {memory.get(), capacity}; }

  std::unique_ptr<void, void (*)(void*)> memory;
  size_t capacity;
  size_t size = 0;
};

// The library finds the width of a plain number by itself, and would be held to it where another does better.
uint32_t width_hint(unsigned element_size) {
  constexpr unsigned kMaxWidth = 256;
  const bool is_number = element_size <= sizeof(uint64_t) && std::has_single_bit(element_size);
  return is_number || element_size > kMaxWidth ? 0 : element_size;
}

Chunk compress_chunk(hufblock::Bytes src, const Parameters& parameters, hufblock::Options options) {
  parameters.check_size(src.size());  // or it could never be read
  options.level = parameters.level;
  options.width = width_hint(parameters.element_size);
  Chunk chunk(hufblock::compress_bound(src.size()));
  chunk.size = hufblock::compress_into(src, chunk.room(), options);
  return chunk;
}

Chunk decompress_chunk(hufblock::Bytes src, const Parameters& parameters, const hufblock::Options& options) {
  const uint64_t size = hufblock::decompressed_size(src);
  parameters.check_size(size);  // HDF5 takes a whole chunk from the result, however short that is
  Chunk chunk(size);
  chunk.size = hufblock::decompress_into(src, chunk.room(), options);
  return chunk;
}

// Chunks are small and many, so they share a context. It is never freed, since HDF5 still writes chunks while the
// process exits. HDF5 makes one call at a time, but a second HDF5 in the process may call too, and then does without.
Chunk code_chunk(bool reverse, hufblock::Bytes src, const Parameters& parameters) {
  static auto* const context = new hufblock::Context;
  static std::mutex context_in_use;
  const std::unique_lock lock(context_in_use, std::try_to_lock);
  hufblock::Options options;
  if (lock.owns_lock()) options.context = context;
  return reverse ? decompress_chunk(src, parameters, options) : compress_chunk(src, parameters, options);
}

// Returns the size of the result, which takes the place of `buffer`, or 0 for a failure.
size_t filter(unsigned flags, size_t value_count, const unsigned* values, size_t size, size_t* capacity,
              void** buffer) noexcept {
  try {
    Chunk chunk = code_chunk((flags & kReverseFlag) != 0, {*buffer, size}, Parameters::parse({values, value_count}));
    std::free(std::exchange(*buffer, chunk.memory.release()));
    *capacity = chunk.capacity;
    return chunk.size;
  } catch (const std::exception& error) {
    Host(__builtin_return_address(0)).report(error.what());
    return 0;
  }
}

Result set_local(Id properties, Id type, Id /*space*/) noexcept {
  const Host host(__builtin_return_address(0));
  try {
    describe_chunks(host, properties, type);
    return 0;
  } catch (const std::exception& error) {
    host.report(error.what());
    return -1;
  }
}

constexpr FilterClass kFilterClass{.version = 1,
                                   .id = kFilterId,
                                   .has_encoder = 1,
                                   .has_decoder = 1,
                                   .name = "hufblock",
                                   .can_apply = nullptr,
                                   .set_local = set_local,
                                   .filter = filter};

}  // namespace
}  // namespace hfb::hdf5

// HDF5 looks for these two names.
extern "C" int H5PLget_plugin_type() { return hfb::hdf5::kFilterPlugin; }
extern "C" const void* H5PLget_plugin_info() { return &hfb::hdf5::kFilterClass; }
