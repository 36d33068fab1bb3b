// Differences from a base, as small unsigned numbers.
#include <type_traits>

#include "kernels/difference_loops.hpp"
#include "kernels/isa/target.hpp"

namespace hfb::kernels {
namespace {

// These need only arithmetic within each element, which the compiler's own vectors give for every instruction set.
template <class T, bool IsFloat>
struct Differences {
  static constexpr size_t kStep = sizeof(ByteVec<Target>);
  // NOLINTBEGIN(modernize-use-using): GCC drops the attribute from an alias
  typedef T V __attribute__((vector_size(kStep)));
  typedef std::make_signed_t<T> Signed __attribute__((vector_size(kStep)));
  // NOLINTEND(modernize-use-using)

  // All ones in each element whose top bit is set.
  HFB_INLINE static V signs(V v) { return reinterpret_cast<V>(reinterpret_cast<Signed>(v) < 0); }

  // Inverts all but the sign of a negative float, which puts floats in the order of signed integers. It undoes itself.
  HFB_INLINE static V in_order(V v) {
    constexpr T kMagnitude = static_cast<T>(~T{0}) >> 1;
    return IsFloat ? v ^ (signs(v) & kMagnitude) : v;
  }

  // 0, -1, 1, -2, 2 ... become 0, 1, 2, 3, 4 ...
  HFB_INLINE static V subtract(V element, V base) {
    const V difference = in_order(element) - in_order(base);
    return (difference + difference) ^ signs(difference);
  }

  HFB_INLINE static V add(V code, V base) { return in_order(in_order(base) + ((code >> 1) ^ -(code & 1))); }

  template <V (*Combine)(V, V)>
  static void each(const uint8_t* from, const uint8_t* base, size_t size, uint8_t* to) {
    HFB_ASSERT(size % sizeof(T) == 0);
    size_t at = 0;
#pragma GCC unroll 2
    for (; at + kStep <= size; at += kStep) write(to + at, Combine(read<V>(from + at), read<V>(base + at)));
    if (at == size) return;
    V last{};
    V last_base{};
    __builtin_memcpy(&last, from + at, size - at);
    __builtin_memcpy(&last_base, base + at, size - at);
    last = Combine(last, last_base);
    __builtin_memcpy(to + at, &last, size - at);
  }
};

template <class T, bool IsFloat>
constexpr void add_difference_loops(DifferenceLoops& loops) {
  using D = Differences<T, IsFloat>;
  loops.subtract[IsFloat][__builtin_ctz(sizeof(T))] = D::template each<D::subtract>;
  loops.add[IsFloat][__builtin_ctz(sizeof(T))] = D::template each<D::add>;
}

template <class... T>
constexpr DifferenceLoops make_difference_loops() {
  DifferenceLoops loops{};
  (add_difference_loops<T, false>(loops), ...);
  (add_difference_loops<T, true>(loops), ...);
  return loops;
}

}  // namespace

template <>
const DifferenceLoops& built_loops<DifferenceLoops, Target::kId>() {
  static constexpr DifferenceLoops kLoops = make_difference_loops<uint8_t, uint16_t, uint32_t, uint64_t>();
  return kLoops;
}

}  // namespace hfb::kernels
