// The filters: transform each element, then deal its bytes to one plane each.
#include "kernels/loops/arrays/lanes.hpp"
#include "kernels/loops/arrays/running_sum.hpp"
#include "kernels/plane_loops.hpp"

namespace hfb::kernels {
namespace {

template <class Isa, class T>
struct Elements {
  using V = typename Isa::template Vec<T>;
  static constexpr int kBits = 8 * sizeof(T);

  // x86 has no shifts of bytes, so those go as pairs and lose the bits that cross.
  template <int Bits>
  HFB_INLINE static V down(V v) {
    if constexpr (sizeof(T) == 1) {
      return Isa::template as<T>(Isa::template as<uint16_t>(v) >> Bits) & Isa::splat(T{0xFF >> Bits});
    } else {
      return v >> Bits;
    }
  }

  template <int Bits>
  HFB_INLINE static V up(V v) {
    if constexpr (sizeof(T) == 1) {
      return Isa::template as<T>(Isa::template as<uint16_t>(v) << Bits) & Isa::splat(T{0xFF << Bits & 0xFF});
    } else {
      return v << Bits;
    }
  }

  HFB_INLINE static V rotate_left(V v) { return (v + v) | down<kBits - 1>(v); }
  HFB_INLINE static V rotate_right(V v) { return down<1>(v) | up<kBits - 1>(v); }
  // 0, -1, 1, -2, 2 ... become 0, 1, 2, 3, 4 ...
  HFB_INLINE static V zigzag(V v) { return (v + v) ^ (Isa::splat(T{0}) - down<kBits - 1>(v)); }
  HFB_INLINE static V unzigzag(V v) { return down<1>(v) ^ (Isa::splat(T{0}) - (v & Isa::splat(T{1}))); }
};

// Each round moves one bit of a byte's position in its element to the index of its vector.
template <class Isa, size_t Width>
HFB_INLINE void deinterleave(ByteVec<Isa> (&v)[Width]) {
  Isa::before_unzips(v);
  HFB_UNROLL
  for (size_t round = 1; round < Width; round *= 2) {
    ByteVec<Isa> next[Width];
    HFB_UNROLL
    for (size_t k = 0; k < Width / 2; ++k) Isa::unzip(v[2 * k], v[2 * k + 1], next[k], next[k + Width / 2]);
    HFB_UNROLL
    for (size_t k = 0; k < Width; ++k) v[k] = next[k];
  }
}

template <class Isa, size_t Width>
HFB_INLINE void interleave(ByteVec<Isa> (&v)[Width]) {
  HFB_UNROLL
  for (size_t round = 1; round < Width; round *= 2) {
    ByteVec<Isa> next[Width];
    HFB_UNROLL
    for (size_t k = 0; k < Width / 2; ++k) Isa::zip(v[k], v[k + Width / 2], next[2 * k], next[2 * k + 1]);
    HFB_UNROLL
    for (size_t k = 0; k < Width; ++k) v[k] = next[k];
  }
  Isa::after_zips(v);
}

// Stored planes lie in the compressed data, which is seldom in the cache, and the processor's own fetching stops at
// each page. This asks early for what a step will need. It may reach past the ends, which a fetch ignores.
template <size_t Step, size_t Width>
HFB_INLINE void fetch_ahead(const uint8_t* const* planes, size_t at, const uint8_t* elements) {
  constexpr size_t kAhead = 1024;  // symbols
  const auto fetch = [](const uint8_t* base, size_t offset) HFB_LAMBDA {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(base) + offset));
  };
  HFB_UNROLL
  for (size_t k = 0; k < Width; ++k) fetch(planes[k], at + kAhead);
  HFB_UNROLL
  for (size_t line = 0; line < Step * Width; line += 64) fetch(elements, (at + kAhead) * Width + line);
}

// Filters one vector for each plane. For differences, the element before `elements` must be readable.
template <class Isa, class T, Transform Kind>
HFB_INLINE void filter_step(const uint8_t* elements, uint8_t* const (&planes)[sizeof(T)], size_t at) {
  using E = Elements<Isa, T>;
  ByteVec<Isa> v[sizeof(T)];
  HFB_UNROLL
  for (size_t k = 0; k < sizeof(T); ++k) {
    const uint8_t* from = elements + k * sizeof v[0];
    auto x = Isa::template as<T>(Isa::load(from));
    if constexpr (Kind == Transform::rotate) x = E::rotate_left(x);
    if constexpr (Kind == Transform::zigzag) x = E::zigzag(x);
    if constexpr (Kind == Transform::delta) x = E::zigzag(x - Isa::template as<T>(Isa::load(from - sizeof(T))));
    v[k] = Isa::template as<uint8_t>(x);
  }
  deinterleave<Isa>(v);
  HFB_UNROLL
  for (size_t k = 0; k < sizeof(T); ++k) Isa::store(planes[k] + at, v[k]);
}

template <class Isa, class T, Transform Kind>
HFB_INLINE void unfilter_step(const uint8_t* const (&planes)[sizeof(T)], size_t at, uint8_t* elements,
                              RunningSum<T>& sum) {
  using E = Elements<Isa, T>;
  ByteVec<Isa> v[sizeof(T)];
  HFB_UNROLL
  for (size_t k = 0; k < sizeof(T); ++k) v[k] = Isa::load(planes[k] + at);
  interleave<Isa>(v);
  HFB_UNROLL
  for (size_t k = 0; k < sizeof(T); ++k) {
    auto x = Isa::template as<T>(v[k]);
    if constexpr (Kind == Transform::rotate) x = E::rotate_right(x);
    if constexpr (Kind == Transform::zigzag) x = E::unzigzag(x);
    if constexpr (Kind == Transform::delta) x = sum(E::unzigzag(x));
    Isa::store(elements + k * sizeof v[0], Isa::template as<uint8_t>(x));
  }
}

// Exact on the side of the elements: the first and last steps work on a copy. The last is taken first, so that the
// others mend what it spills into a plane that lies right behind.
template <class Isa, class T, Transform Kind>
void to_planes(const uint8_t* elements, size_t n, uint8_t* const* plane_starts) {
  constexpr size_t kStep = sizeof(ByteVec<Isa>);
  uint8_t* planes[sizeof(T)];
  __builtin_memcpy(planes, plane_starts, sizeof planes);
  const size_t whole = n / kStep * kStep;
  for (size_t i = whole;; i = 0) {
    uint8_t copy[(kStep + 1) * sizeof(T)] = {};
    if (i != 0) write(copy, read<T>(elements + (i - 1) * sizeof(T)));
    if (i != n) {
      __builtin_memcpy(copy + sizeof(T), elements + i * sizeof(T), smaller(n - i, kStep) * sizeof(T));
      filter_step<Isa, T, Kind>(copy + sizeof(T), planes, i);
    }
    if (i == 0) break;
  }
  for (size_t i = kStep; i < whole; i += kStep) {
    fetch_ahead<kStep, sizeof(T)>(planes, i, elements);
    filter_step<Isa, T, Kind>(elements + i * sizeof(T), planes, i);
  }
}

template <class Isa, class T, Transform Kind>
void from_planes(const uint8_t* const* plane_starts, size_t n, uint8_t* elements) {
  constexpr size_t kStep = sizeof(ByteVec<Isa>);
  const uint8_t* planes[sizeof(T)];
  __builtin_memcpy(planes, plane_starts, sizeof planes);
  RunningSum<T> sum;
  size_t i = 0;
  for (; i + kStep <= n; i += kStep) {
    fetch_ahead<kStep, sizeof(T)>(planes, i, elements);
    unfilter_step<Isa, T, Kind>(planes, i, elements + i * sizeof(T), sum);
  }
  if (i < n) {
    uint8_t copy[kStep * sizeof(T)];
    unfilter_step<Isa, T, Kind>(planes, i, copy, sum);
    __builtin_memcpy(elements + i * sizeof(T), copy, (n - i) * sizeof(T));
  }
}

// Records move in tiles: one vector from each of `Group` planes. A record that is longer than a group takes several,
// of which the last overlaps the one before. One that is shorter is copied with some bytes of the next, except in the
// last tile, where those might not exist.
template <size_t Group, size_t Rows, class Visit>
HFB_INLINE void for_each_tile(size_t size, size_t n, Visit visit) {
  const size_t last_group = size < Group ? 0 : size - Group;
  for (size_t i = 0; i < n; i += Rows) {
    // No group is over twice as long as its record, so one record after the tile is enough.
    const bool inside = i + Rows < n;
    for (size_t at = 0; at < size; at += Group) visit(i, at < last_group ? at : last_group, inside);
  }
}

template <class Isa, size_t Group>
void split_groups(const uint8_t* records, size_t size, size_t n, uint8_t* const* planes) {
  constexpr size_t kRows = sizeof(ByteVec<Isa>);
  const size_t used = size < Group ? size : Group;
  alignas(64) uint8_t tile[kRows * Group] = {};
  for_each_tile<Group, kRows>(size, n, [&](size_t i, size_t at, bool inside) HFB_BODY {
    const uint8_t* from = records + i * size + at;
    if (inside) {
      HFB_UNROLL
      for (size_t row = 0; row < kRows; ++row, from += size) __builtin_memcpy(tile + row * Group, from, Group);
    } else {
      for (size_t row = 0; row < n - i; ++row, from += size) __builtin_memcpy(tile + row * Group, from, used);
    }
    ByteVec<Isa> v[Group];
    HFB_UNROLL
    for (size_t k = 0; k < Group; ++k) v[k] = Isa::load(tile + k * kRows);
    deinterleave<Isa>(v);
    HFB_UNROLL
    for (size_t k = 0; k < Group; ++k) {
      if (k <= Group / 2 || k < used) Isa::store(planes[at + k] + i, v[k]);
    }
  });
}

template <class Isa, size_t Group>
void join_groups(const uint8_t* const* planes, size_t size, size_t n, uint8_t* records) {
  constexpr size_t kRows = sizeof(ByteVec<Isa>);
  const size_t used = size < Group ? size : Group;
  for_each_tile<Group, kRows>(size, n, [&](size_t i, size_t at, bool inside) HFB_BODY {
    ByteVec<Isa> v[Group];
    HFB_UNROLL
    for (size_t k = 0; k < Group; ++k) v[k] = Isa::load(planes[at + (k <= Group / 2 || k < used ? k : 0)] + i);
    interleave<Isa>(v);
    // Records of three bytes close up in pairs, which halves the stores.
    const bool in_pairs = Group == 4 && inside;
    if (in_pairs) {
      HFB_UNROLL
      for (ByteVec<Isa>& four : v) {
        const auto pairs = Isa::template as<uint64_t>(four);
        constexpr uint64_t kFirst = 0xFFFFFF;
        four = Isa::template as<uint8_t>((pairs & Isa::splat(kFirst)) | (pairs >> 8 & Isa::splat(kFirst << 24)));
      }
    }
    alignas(64) uint8_t tile[kRows * Group];
    HFB_UNROLL
    for (size_t k = 0; k < Group; ++k) Isa::store(tile + k * kRows, v[k]);
    // The rows are cheaper to load again than to extract from their registers.
    const uint8_t* rows = opaque(&tile[0]);
    uint8_t* to = records + i * size + at;
    if (in_pairs) {
      HFB_UNROLL
      for (size_t pair = 0; pair < kRows / 2; ++pair) __builtin_memcpy(to + 6 * pair, rows + 8 * pair, 8);
    } else if (inside) {
      HFB_UNROLL
      for (size_t row = 0; row < kRows; ++row, to += size) __builtin_memcpy(to, rows + row * Group, Group);
    } else {
      for (size_t row = 0; row < n - i; ++row, to += size) __builtin_memcpy(to, rows + row * Group, used);
    }
  });
}

template <class Isa>
void split_records(const uint8_t* records, size_t size, size_t n, uint8_t* const* planes) {
  if (size == 1) return to_planes<Isa, uint8_t, Transform::none>(records, n, planes);
  if (size == 2) return to_planes<Isa, uint16_t, Transform::none>(records, n, planes);
  if (size == 4) return to_planes<Isa, uint32_t, Transform::none>(records, n, planes);
  if (size == 8) return to_planes<Isa, uint64_t, Transform::none>(records, n, planes);
  (size < 4 ? split_groups<Isa, 4> : size < 8 ? split_groups<Isa, 8> : split_groups<Isa, 16>)(records, size, n, planes);
}

template <class Isa>
void join_records(const uint8_t* const* planes, size_t size, size_t n, uint8_t* records) {
  if (size == 1) return from_planes<Isa, uint8_t, Transform::none>(planes, n, records);
  if (size == 2) return from_planes<Isa, uint16_t, Transform::none>(planes, n, records);
  if (size == 4) return from_planes<Isa, uint32_t, Transform::none>(planes, n, records);
  if (size == 8) return from_planes<Isa, uint64_t, Transform::none>(planes, n, records);
  (size < 4 ? join_groups<Isa, 4> : size < 8 ? join_groups<Isa, 8> : join_groups<Isa, 16>)(planes, size, n, records);
}

template <class Isa, Transform Kind>
constexpr void add_filters(PlaneLoops& loops) {
  auto& to = loops.to_planes[static_cast<size_t>(Kind)];
  auto& from = loops.from_planes[static_cast<size_t>(Kind)];
  to[0] = to_planes<Isa, uint8_t, Kind>, from[0] = from_planes<Isa, uint8_t, Kind>;
  to[1] = to_planes<Isa, uint16_t, Kind>, from[1] = from_planes<Isa, uint16_t, Kind>;
  to[2] = to_planes<Isa, uint32_t, Kind>, from[2] = from_planes<Isa, uint32_t, Kind>;
  to[3] = to_planes<Isa, uint64_t, Kind>, from[3] = from_planes<Isa, uint64_t, Kind>;
}

}  // namespace

template <>
const PlaneLoops& built_loops<PlaneLoops, Target::kId>() {
  static constexpr PlaneLoops kLoops = [] {
    PlaneLoops loops{};
    add_filters<Target, Transform::none>(loops);
    add_filters<Target, Transform::rotate>(loops);
    add_filters<Target, Transform::delta>(loops);
    add_filters<Target, Transform::zigzag>(loops);
    loops.split_records = split_records<Target>;
    loops.join_records = join_records<Target>;
    return loops;
  }();
  return kLoops;
}

}  // namespace hfb::kernels
