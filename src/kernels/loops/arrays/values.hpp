// Each element on its own, to a smaller integer and back: multiples, decimals and dictionaries.
#pragma once

#include <utility>

#include "kernels/loops/arrays/lanes.hpp"

namespace hfb::kernels {
namespace {

template <size_t Size>
using SignedOf = std::conditional_t<Size == 2, int16_t, std::conditional_t<Size == 4, int32_t, int64_t>>;

// Extends signs. GCC takes a conversion of more than one doubling apart into lanes, and one that fills an AVX2 vector
// into halves.
template <class Wide, size_t N, class V>
HFB_INLINE Lanes<Wide, N> extended(V v) {
  constexpr size_t kSize = sizeof(V) / N;
  if constexpr (kSize == sizeof(Wide)) {
    return Lanes<Wide, N>(v);
#if defined(HFB_ISA_AVX2)
  } else if constexpr (N > 1) {
    __m128i low{};
    if constexpr (sizeof v == 4) low = _mm_cvtsi32_si128(__builtin_bit_cast(int, v));
    if constexpr (sizeof v == 8) low = _mm_cvtsi64_si128(__builtin_bit_cast(int64_t, v));
    if constexpr (sizeof v == 16) low = __m128i(v);
    if (sizeof(Wide) == 2) return Lanes<Wide, N>(_mm256_cvtepi8_epi16(low));
    if (sizeof(Wide) == 4) return Lanes<Wide, N>(kSize == 1 ? _mm256_cvtepi8_epi32(low) : _mm256_cvtepi16_epi32(low));
    if (kSize == 4) return Lanes<Wide, N>(_mm256_cvtepi32_epi64(low));
    return Lanes<Wide, N>(kSize == 1 ? _mm256_cvtepi8_epi64(low) : _mm256_cvtepi16_epi64(low));
#endif
  } else {
    return extended<Wide, N>(__builtin_convertvector(v, Lanes<SignedOf<2 * kSize>, N>));
  }
}

// The low part of each lane.
template <class Narrow, class V, size_t... Lane>
HFB_INLINE auto truncated(V v, std::index_sequence<Lane...>) {
  const auto parts = Lanes<Narrow, sizeof(V) / sizeof(Narrow)>(v);
  constexpr size_t kPartsInLane = sizeof(V) / sizeof(Narrow) / sizeof...(Lane);
  return __builtin_shufflevector(parts, parts, Lane * kPartsInLane...);
}

// An exact division is a shift for the factor's twos, and a multiplication by the inverse of the odd rest.
template <class T, class Narrow>
void narrow(const uint8_t* x, size_t n, Scale scale, uint8_t* y) {
  const int twos = __builtin_ctzll(scale.factor);
  const uint64_t odd = scale.factor >> twos;
  // An odd number is its own inverse in the low 3 bits, and each round of Newton's method doubles that.
  uint64_t inverse = odd;
  for (int bits = 3; bits < 64; bits *= 2) inverse *= 2 - odd * inverse;
  const auto run = [&](auto divide) HFB_BODY {
    for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i) HFB_BODY {
      put_lanes(y, i, divide(Count<N>{}, lanes_at<T, N>(x, i) - static_cast<T>(scale.base)));
    });
  };
  if (scale.factor == 1) {
    run([]<size_t N>(Count<N>, auto v) HFB_BODY { return truncated<Narrow>(v, std::make_index_sequence<N>{}); });
  } else {
    run([=]<size_t N>(Count<N>, auto v) HFB_BODY {
      const auto low = truncated<Narrow>(Lanes<Signed<T>, N>(v) >> twos, std::make_index_sequence<N>{});
      return low * static_cast<Narrow>(inverse);
    });
  }
}

template <class T, class Narrow>
void widen(const uint8_t* y, size_t n, Scale scale, uint8_t* x) {
  const auto run = [&](auto multiply) HFB_BODY {
    for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i) HFB_BODY {
      put_lanes(x, i, multiply(extended<T, N>(lanes_at<Signed<Narrow>, N>(y, i))) + static_cast<T>(scale.base));
    });
  };
  if (scale.factor == 1) {
    run([](auto v) HFB_BODY { return v; });
  } else {
    run([=](auto v) HFB_BODY { return v * static_cast<T>(scale.factor); });
  }
}

// Few CPUs convert between doubles and 64-bit integers in vectors. But from 2^52 to 2^53 the doubles are the whole
// numbers, so adding the middle of that range rounds, and leaves a signed integer of 52 bits in the low bits.
constexpr double kMiddle = 0x1.8p52;
constexpr uint64_t kMiddleBits = __builtin_bit_cast(uint64_t, kMiddle);

// Every operation here is rounded on its own, as IEEE 754 defines it. No product goes straight into a sum, so there is
// nothing that a compiler could fuse.
template <class T>
void to_decimals(const uint8_t* floats, size_t n, double power, uint8_t* integers) {
  using Float = std::conditional_t<sizeof(T) == 4, float, double>;
  constexpr auto kLimit = static_cast<Float>(sizeof(T) == 4 ? 0x1p30 : 0x1p51 - 1);
  for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i) HFB_BODY {
    using Floats = Lanes<Float, N>;
    using Bits = Lanes<T, N>;
    constexpr T kSign = T{1} << (8 * sizeof(T) - 1);
    const auto product = Bits(lanes_at<Float, N>(floats, i) * static_cast<Float>(power));
    const Bits fitting = product & Bits(Floats(product & ~kSign) < kLimit);
    if constexpr (sizeof(T) == 4) {
      // The conversion cuts towards zero. What it cut off is exact, and twice that cuts to the rounding that is due.
      const auto whole = __builtin_convertvector(Floats(fitting), Lanes<int32_t, N>);
      const Floats rest = Floats(fitting) - __builtin_convertvector(whole, Floats);
      put_lanes(integers, i, whole + __builtin_convertvector(rest + rest, Lanes<int32_t, N>));
    } else {
      put_lanes(integers, i, Bits(Floats(fitting) + kMiddle) - kMiddleBits);
    }
  });
}

template <class T>
void from_decimals(const uint8_t* integers, size_t n, double power, uint8_t* floats) {
  for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i) HFB_BODY {
    if constexpr (sizeof(T) == 4) {
      const auto whole = __builtin_convertvector(lanes_at<int32_t, N>(integers, i), Lanes<float, N>);
      put_lanes(floats, i, whole / static_cast<float>(power));
    } else {
      const auto biased = Lanes<double, N>((lanes_at<T, N>(integers, i) & low_bits(52)) ^ kMiddleBits);
      put_lanes(floats, i, (biased - kMiddle) / power);
    }
  });
}

// The check is in vectors. The values are then loaded one at a time, which is as fast as the CPUs' gathers.
template <class T, class Index>
bool look_up(const uint8_t* indexes, size_t n, const uint8_t* values, size_t count, uint8_t* out) {
  constexpr size_t kLanes = kVector / sizeof(Index);
  Lanes<Index, kLanes> greatest{};
  for_lanes<Index>(n, [&]<size_t N>(Count<N>, size_t i) HFB_BODY {
    Lanes<Index, kLanes> v{};
    if constexpr (N == 1) {
      v += read<Index>(indexes + i * sizeof(Index));
    } else {
      v = lanes_at<Index, N>(indexes, i);
    }
    greatest = v > greatest ? v : greatest;
  });
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if (greatest[lane] >= count) return false;
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < n; ++i) {
    write(out + i * sizeof(T), read<T>(values + read<Index>(indexes + i * sizeof(Index)) * sizeof(T)));
  }
  return true;
}

}  // namespace
}  // namespace hfb::kernels
