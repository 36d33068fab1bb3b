// The steps on arrays.
#include "kernels/loops/arrays/differences.hpp"
#include "kernels/loops/arrays/values.hpp"

namespace hfb::kernels {
namespace {

template <class T, class Narrow>
constexpr void add_scaling(ElementLoops& loops) {
  if constexpr (sizeof(Narrow) <= sizeof(T)) {
    loops.narrow[__builtin_ctz(sizeof(Narrow))] = narrow<T, Narrow>;
    loops.widen[__builtin_ctz(sizeof(Narrow))] = widen<T, Narrow>;
  }
}

template <class T>
constexpr ElementLoops element_loops() {
  ElementLoops loops{};
  loops.add = add_arrays<T>;
  loops.subtract = subtract_arrays<T>;
  loops.difference = take_difference<T>;
  loops.accumulate = accumulate<T>;
  loops.mismatches = list_mismatches<T>;
  add_scaling<T, uint8_t>(loops);
  add_scaling<T, uint16_t>(loops);
  add_scaling<T, uint32_t>(loops);
  add_scaling<T, uint64_t>(loops);
  if constexpr (sizeof(T) >= 2) {
    loops.look_up[0] = look_up<T, uint8_t>;
    loops.look_up[1] = look_up<T, uint16_t>;
  }
  if constexpr (sizeof(T) >= 4) {
    loops.to_decimals = to_decimals<T>;
    loops.from_decimals = from_decimals<T>;
  }
  return loops;
}

}  // namespace

template <>
const ArrayLoops& built_loops<ArrayLoops, Target::kId>() {
  static constexpr ArrayLoops kLoops{
      {element_loops<uint8_t>(), element_loops<uint16_t>(), element_loops<uint32_t>(), element_loops<uint64_t>()},
      measure_unlikeness};
  return kLoops;
}

}  // namespace hfb::kernels
