// What each instruction set provides. Plain data only: the per-ISA files include this, and must not
// instantiate inline functions that the linker could share with code built for the baseline CPU.
#pragma once

#include <cstddef>
#include <cstdint>

#include "code/tree.hpp"

namespace hfb::kernels {

// Kernels work in whole vectors. Unless a function is marked exact, it may read and write this many bytes
// past the end of each buffer. What it finds there never affects the result.
inline constexpr size_t kSlack = 128;

// The most symbols that go down a tree at once. Their lists then stay in or near the first-level cache.
inline constexpr size_t kMaxPiece = size_t{1} << 16;

// Fields are packed in tiles of 8 rows by this many columns.
inline constexpr size_t kTileColumns = 64;

// What a list of n symbols occupies in scratch memory: it starts on a cache line, and a list that is merged in place
// moves up by at most one line for each level of the tree.
inline constexpr size_t kListSlack = kSlack + 64 * (code::kMaxLength + 1);

// The scratch memory that a piece of n symbols needs is kLiveLists * n + kLiveSlack. A path takes at most
// 7 zero branches, each of which starts a list, and the finished lists that wait beside it hold n symbols in all.
inline constexpr size_t kLiveLists = 9;
inline constexpr size_t kLiveSlack = (code::kMaxLength + 2) * (kListSlack + 64);

// The values are those of the format.
enum class Transform : uint8_t { none = 0, rotate = 1, delta = 2 };
inline constexpr size_t kTransforms = 3;
inline constexpr size_t kWidths = 4;  // 1, 2, 4 and 8 bytes
inline constexpr size_t kMaxWidth = 8;

// Room for a streaming XXH3 state.
struct alignas(64) HashState {
  uint8_t bytes[640];
};

// Memory that will be needed next. The loops that wait on arithmetic fetch it into the cache as they go.
// Its pages must have been touched: a fetch from one that is not mapped yet walks the page tables every time.
struct Upcoming {
  const uint8_t* next = nullptr;
  size_t size = 0;
  size_t pace = 0;  // bytes to fetch for each 64 symbols through a branch
};

struct Encoding {
  bool has_codes;  // for all the symbols; if not, nothing useful was written
  uint8_t* end;    // of the output, or null if that would pass the limit
};

struct Kernel {
  const char* name;

  // XXH3-64. Exact.
  uint64_t (*hash)(const uint8_t* data, size_t size, uint64_t seed);
  void (*hash_start)(HashState& state, uint64_t seed);
  void (*hash_add)(HashState& state, const uint8_t* data, size_t size);
  uint64_t (*hash_finish)(const HashState& state);

  // Codes n symbols, which are read exactly.
  Encoding (*encode)(const code::Tree& tree, const code::Ranks& ranks, const uint8_t* symbols, size_t n, uint8_t* out,
                     const uint8_t* limit, uint8_t* scratch, Upcoming& upcoming);

  // Decodes n symbols. Returns the end of the input used, or null if that would pass `limit`.
  const uint8_t* (*decode)(const code::Tree& tree, const uint8_t* in, const uint8_t* limit, size_t n, uint8_t* out,
                           uint8_t* scratch, Upcoming& upcoming);

  // Sets a bit for each of n symbols that is not `common`, lists those symbols, and returns how many there are.
  // Reads exactly.
  size_t (*split_sparse)(const uint8_t* symbols, size_t n, uint8_t common, uint8_t* bitmap, uint8_t* others);
  void (*merge_sparse)(const uint8_t* bitmap, size_t n, uint8_t common, const uint8_t* others, uint8_t* out,
                       Upcoming& upcoming);
  size_t (*count_ones)(const uint8_t* bitmap, size_t bits);

  // n elements to and from their byte planes, by transform and by log2 of the width. Exact on the elements.
  void (*to_planes[kTransforms][kWidths])(const uint8_t* elements, size_t n, uint8_t* const* planes);
  void (*from_planes[kTransforms][kWidths])(const uint8_t* const* planes, size_t n, uint8_t* elements);
};

extern const Kernel kPortable;
#if defined(__x86_64__)
extern const Kernel kAvx2;
extern const Kernel kAvx512;
#elif defined(__aarch64__)
extern const Kernel kNeon;
#endif

}  // namespace hfb::kernels
