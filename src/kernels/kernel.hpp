// A kernel is the set of all loops for one instruction set.
//
// The loops come in families. A family has a table of function pointers, such as HuffmanLoops in huffman_loops.hpp,
// and one file in loops/ that fills the table in. The build compiles each of those files once for each instruction set.
// The tables hold plain data only: an inline function that is compiled with and without -mavx2 is one symbol, and the
// linker may keep either copy.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hfb::kernels {

// Loops work in whole vectors. Unless one is marked exact, it may read and write this many bytes past the end of each
// buffer. What it finds there never affects the result.
inline constexpr size_t kSlack = 128;

enum class IsaId : uint8_t { portable, avx2, avx512bw, avx512, neon };

// Each file in loops/ defines this for its family and the instruction set that it is being compiled for.
template <class Loops, IsaId>
const Loops& built_loops();

struct Kernel {
  const char* name;
  IsaId isa;

  template <class Loops>
  [[nodiscard]] const Loops& loops() const {
#if defined(__x86_64__)
    if constexpr (requires { Loops::kHasAvx512Bw; }) {
      if (isa == IsaId::avx512bw) return built_loops<Loops, IsaId::avx512bw>();
    }
    if (isa == IsaId::avx2 || isa == IsaId::avx512bw) return built_loops<Loops, IsaId::avx2>();
    if (isa == IsaId::avx512) return built_loops<Loops, IsaId::avx512>();
#elif defined(__aarch64__)
    if (isa == IsaId::neon) return built_loops<Loops, IsaId::neon>();
#endif
    return built_loops<Loops, IsaId::portable>();
  }
};

inline constexpr Kernel kPortable{"portable", IsaId::portable};

// Memory that will be needed next. The loops that wait on arithmetic fetch it into the cache as they go.
// Its pages must have been touched: a fetch from one that is not mapped yet walks the page tables every time.
struct Upcoming {
  const uint8_t* next = nullptr;
  size_t size = 0;
  size_t pace = 0;  // bytes to fetch for each 64 symbols through a branch
};

}  // namespace hfb::kernels
