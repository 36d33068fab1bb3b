// Vectors of any count of lanes, in the compiler's own notation. A loop's body is written once: it runs on whole
// vectors, and then on single lanes for what is left, which keeps it exact.
#pragma once

#include <type_traits>

#include "kernels/array_loops.hpp"
#include "kernels/isa/target.hpp"

#define HFB_BODY __attribute__((always_inline))

namespace hfb::kernels {
namespace {

constexpr size_t kVector = sizeof(ByteVec<Target>);

template <class T, size_t N>
struct LanesOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias
  typedef T Type __attribute__((vector_size(N * sizeof(T))));
};

template <class T, size_t N>
using Lanes = typename LanesOf<T, N>::Type;

template <class T>
using Signed = std::make_signed_t<T>;

// N elements of an array, from number i on.
template <class T, size_t N>
HFB_INLINE Lanes<T, N> lanes_at(const uint8_t* array, size_t i) {
  return read<Lanes<T, N>>(array + i * sizeof(T));
}

template <class V>
HFB_INLINE void put_lanes(uint8_t* array, size_t i, V v) {
  write(array + i * sizeof v[0], v);
}

template <size_t N>
struct Count {};

// Calls body(Count<N>, i) so that each of n elements of type T is visited once, in order.
template <class T, class Body>
HFB_INLINE void for_lanes(size_t n, Body body) {
  constexpr size_t kLanes = kVector / sizeof(T);
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + kLanes <= n; i += kLanes) body(Count<kLanes>{}, i);
  for (; i < n; ++i) body(Count<1>{}, i);
}

}  // namespace
}  // namespace hfb::kernels
