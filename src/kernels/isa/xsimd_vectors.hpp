// The operations that xsimd provides, for the instruction sets that it knows.
#pragma once

#include <xsimd/xsimd.hpp>

#include "kernels/isa/basics.hpp"

namespace hfb::kernels {
namespace {

template <class Arch>
struct XsimdVectors {
  template <class T>
  using Vec = xsimd::batch<T, Arch>;
  using Bytes = Vec<uint8_t>;

  HFB_INLINE static Bytes load(const uint8_t* from) { return Bytes::load_unaligned(from); }
  HFB_INLINE static void store(uint8_t* to, Bytes v) { v.store_unaligned(to); }

  template <class T>
  HFB_INLINE static Vec<T> max(Vec<T> a, Vec<T> b) {
    return xsimd::max(a, b);
  }

  template <class T>
  HFB_INLINE static Vec<T> splat(T value) {
    return Vec<T>(value);
  }

  // Through the native registers, since xsimd's own cast changed its signature between versions.
  template <class T, class U>
  HFB_INLINE static Vec<T> as(Vec<U> v) {
    return reinterpret_cast<typename Vec<T>::register_type>(static_cast<typename Vec<U>::register_type>(v));
  }
};

}  // namespace
}  // namespace hfb::kernels
