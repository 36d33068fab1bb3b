// Differences between arrays, and between the elements of one array.
#pragma once

#include "kernels/loops/arrays/lanes.hpp"
#include "kernels/loops/arrays/running_sum.hpp"

namespace hfb::kernels {
namespace {

template <class T>
void add_arrays(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* out) {
  for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i)
                      HFB_BODY { put_lanes(out, i, lanes_at<T, N>(a, i) + lanes_at<T, N>(b, i)); });
}

template <class T>
void subtract_arrays(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* out) {
  for_lanes<T>(n, [=]<size_t N>(Count<N>, size_t i)
                      HFB_BODY { put_lanes(out, i, lanes_at<T, N>(a, i) - lanes_at<T, N>(b, i)); });
}

// It goes from the end, so that no element is replaced before the one that needs it.
template <class T>
void take_difference(const uint8_t* in, size_t n, size_t distance, uint8_t* out) {
  for_lanes<T>(n - distance, [=]<size_t N>(Count<N>, size_t done) HFB_BODY {
    const size_t i = n - done - N;
    put_lanes(out, i, lanes_at<T, N>(in, i) - lanes_at<T, N>(in, i - distance));
  });
  if (out != in) __builtin_memcpy(out, in, distance * sizeof(T));
}

template <class T, unsigned Order>
void sum_neighbours(const uint8_t* in, size_t n, uint8_t* out) {
  RunningSum<T> sums[Order];
  const auto step = [&](const uint8_t* from, uint8_t* to) HFB_BODY {
    auto v = Target::template as<T>(Target::load(from));
    HFB_UNROLL
    for (RunningSum<T>& sum : sums) v = sum(v);
    Target::store(to, Target::template as<uint8_t>(v));
  };
  const size_t size = n * sizeof(T);
  size_t at = 0;
  for (; at + kVector <= size; at += kVector) step(in + at, out + at);
  uint8_t rest[kVector] = {};
  __builtin_memcpy(rest, in + at, size - at);
  step(rest, rest);
  __builtin_memcpy(out + at, rest, size - at);
}

// The array is taken as rows of `distance` elements, and each column has its sums. A row is stored as whole vectors of
// N lanes, whose excess the next row overwrites. With `Single` it is one vector, and the sums stay in registers.
template <class T, unsigned Order, size_t N, bool Single>
void sum_short_rows(const uint8_t* in, size_t n, size_t distance, uint8_t* out) {
  constexpr size_t kMostVectors = Single ? 1 : kShortRow / sizeof(T) / N;
  // No caller gives a longer row, but without the bound GCC 16 unrolls beyond `rest`, and then warns of that.
  const size_t vectors = Single || distance > kMostVectors * N ? kMostVectors : (distance + N - 1) / N;
  Lanes<T, N> sums[kMostVectors][Order] = {};
  const auto row = [&](const uint8_t* from, uint8_t* to) HFB_BODY {
    for (size_t k = 0; k < vectors; ++k) {
      Lanes<T, N> v = lanes_at<T, N>(from, k * N);
      HFB_UNROLL
      for (auto& sum : sums[k]) v = sum += v;
      put_lanes(to, k * N, v);
    }
  };
  const size_t size = n * sizeof(T);
  const size_t pitch = distance * sizeof(T);
  size_t at = 0;
  for (; at + 3 * pitch + vectors * N * sizeof(T) <= size; at += 4 * pitch) {
    HFB_UNROLL
    for (size_t k = 0; k < 4; ++k) row(in + at + k * pitch, out + at + k * pitch);
  }
  uint8_t rest[Single ? N * sizeof(T) : kShortRow] = {};
  for (; at < size; at += pitch) {
    const size_t used = size - at < pitch ? size - at : pitch;
    __builtin_memcpy(rest, in + at, used);
    row(rest, rest);
    __builtin_memcpy(out + at, rest, used);
  }
}

template <class T, unsigned Order>
void accumulate_by(const uint8_t* in, size_t n, size_t distance, uint8_t* out) {
  const size_t pitch = distance * sizeof(T);
  if (distance == 1) return sum_neighbours<T, Order>(in, n, out);
  // A narrow vector crosses fewer cache lines.
  if constexpr (sizeof(T) < 8) {
    if (pitch <= 8) return sum_short_rows<T, Order, 8 / sizeof(T), true>(in, n, distance, out);
  }
  if (pitch <= 16) return sum_short_rows<T, Order, 16 / sizeof(T), true>(in, n, distance, out);
  if (pitch <= kVector) return sum_short_rows<T, Order, kVector / sizeof(T), true>(in, n, distance, out);
  if (pitch <= kShortRow) return sum_short_rows<T, Order, kVector / sizeof(T), false>(in, n, distance, out);
  if (out != in) __builtin_memcpy(out, in, pitch);
  for (unsigned pass = 0; pass < Order; ++pass) {
    add_arrays<T>((pass == 0 ? in : out) + pitch, out, n - distance, out + pitch);
  }
}

template <class T>
void accumulate(const uint8_t* in, size_t n, size_t distance, unsigned order, uint8_t* out) {
  static_assert(kMaxOrder == 3);
  (order == 1 ? accumulate_by<T, 1> : order == 2 ? accumulate_by<T, 2> : accumulate_by<T, 3>)(in, n, distance, out);
}

template <class T>
size_t list_mismatches(const uint8_t* a, const uint8_t* b, size_t n, uint8_t* bitmap, uint8_t* list) {
  constexpr size_t kElements = kWord / sizeof(T);
  size_t count = 0;
  const auto note = [&](size_t i) HFB_BODY {
    bitmap[i / 8] |= static_cast<uint8_t>(1U << i % 8);
    put_lanes(list, count++, lanes_at<T, 1>(a, i) - lanes_at<T, 1>(b, i));
  };
  size_t i = 0;
  for (; i + kElements <= n; i += kElements) {
    alignas(64) uint8_t unequal[kWord];
    HFB_UNROLL
    for (size_t k = 0; k < kElements; k += kVector / sizeof(T)) {
      put_lanes(unequal, k, lanes_at<T, kVector / sizeof(T)>(a, i + k) != lanes_at<T, kVector / sizeof(T)>(b, i + k));
    }
    // One bit for the first byte of each element.
    uint64_t mask = Target::differs(unequal, Target::splat(uint8_t{0})) & ~uint64_t{0} / low_bits(sizeof(T));
    for (; mask != 0; mask &= mask - 1) note(i + static_cast<size_t>(__builtin_ctzll(mask)) / sizeof(T));
  }
  for (; i < n; ++i) {
    if (read<T>(a + i * sizeof(T)) != read<T>(b + i * sizeof(T))) note(i);
  }
  return count;
}

// Each byte scores its distance up to 15, and twice more up to 3, which is roughly a logarithm. The sums of all the
// places fit a byte.
inline void measure_unlikeness(const uint8_t* const (&places)[kProbePlaces], size_t step, size_t lags,
                               uint16_t* __restrict scores) {
  constexpr size_t N = kVector < kProbeSize ? kVector : kProbeSize;
  static_assert(kProbePlaces * 15 < 256);
  using V = Lanes<uint8_t, N>;
  using Signed = Lanes<int8_t, N>;
  using Pairs = Lanes<uint16_t, N / 2>;
  const auto least = [](V a, V b) HFB_BODY { return a < b ? a : b; };
  const auto paired = [](V v) HFB_BODY { return (Pairs(v) & 0xFF) + (Pairs(v) >> 8); };
  for (size_t k = 0, lag = step; k < lags; ++k, lag += step) {
    Pairs sums{};
    for (size_t at = 0; at < kProbeSize; at += N) {
      V far{};
      V near{};
      HFB_UNROLL
      for (const uint8_t* place : places) {
        const auto up = Signed(read<V>(place + at) - read<V>(place + at - lag));
        const auto distance = V(up < 0 ? -up : up);
        far += least(distance, V{} + 15);
        near += least(distance, V{} + 3);
      }
      sums += paired(far) + paired(near + near);
    }
    const auto words = Lanes<uint64_t, N / 8>(sums);
    uint64_t total = 0;
    HFB_UNROLL
    for (size_t i = 0; i < N / 8; ++i) total += words[i];
    scores[k] = static_cast<uint16_t>(total * 0x0001000100010001 >> 48);
  }
}

}  // namespace
}  // namespace hfb::kernels
