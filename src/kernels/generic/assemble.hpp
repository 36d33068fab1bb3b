// Instantiates every algorithm for one instruction set.
#pragma once

// A private copy of xxHash, which picks its vector code from this file's compiler flags.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "kernels/generic/decode.hpp"
#include "kernels/generic/encode.hpp"
#include "kernels/generic/planes.hpp"

namespace hfb::kernels {
namespace {

static_assert(sizeof(XXH3_state_t) <= sizeof(HashState));
static_assert(alignof(XXH3_state_t) <= 64);

uint64_t hash(const uint8_t* data, size_t size, uint64_t seed) { return XXH3_64bits_withSeed(data, size, seed); }

void hash_start(HashState& state, uint64_t seed) {
  auto* xxh = reinterpret_cast<XXH3_state_t*>(&state);
  XXH3_INITSTATE(xxh);
  XXH3_64bits_reset_withSeed(xxh, seed);
}

void hash_add(HashState& state, const uint8_t* data, size_t size) {
  XXH3_64bits_update(reinterpret_cast<XXH3_state_t*>(&state), data, size);
}

uint64_t hash_finish(const HashState& state) {
  return XXH3_64bits_digest(reinterpret_cast<const XXH3_state_t*>(&state));
}

template <class Isa, Transform Kind>
constexpr void add_filters(Kernel& kernel) {
  auto& to = kernel.to_planes[static_cast<size_t>(Kind)];
  auto& from = kernel.from_planes[static_cast<size_t>(Kind)];
  to[0] = to_planes<Isa, uint8_t, Kind>, from[0] = from_planes<Isa, uint8_t, Kind>;
  to[1] = to_planes<Isa, uint16_t, Kind>, from[1] = from_planes<Isa, uint16_t, Kind>;
  to[2] = to_planes<Isa, uint32_t, Kind>, from[2] = from_planes<Isa, uint32_t, Kind>;
  to[3] = to_planes<Isa, uint64_t, Kind>, from[3] = from_planes<Isa, uint64_t, Kind>;
}

// Runs at compile time: a static initialiser here would use instructions that the CPU may lack.
template <class Isa>
constexpr Kernel assemble(const char* name) {
  Kernel kernel{.name = name,
                .hash = hash,
                .hash_start = hash_start,
                .hash_add = hash_add,
                .hash_finish = hash_finish,
                .encode = encode<Isa>,
                .decode = decode<Isa>,
                .split_sparse = split_sparse<Isa>,
                .merge_sparse = merge_sparse<Isa>,
                .count_ones = count_ones<Isa>,
                .to_planes = {},
                .from_planes = {}};
  add_filters<Isa, Transform::none>(kernel);
  add_filters<Isa, Transform::rotate>(kernel);
  add_filters<Isa, Transform::delta>(kernel);
  return kernel;
}

}  // namespace
}  // namespace hfb::kernels
