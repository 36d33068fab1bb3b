// Checksums.

// These come first: the target turns off a false warning inside the intrinsics.
#include "kernels/checksum_loops.hpp"
#include "kernels/isa/target.hpp"

// The checksum is the first to read a block, so it looks far enough ahead for main memory.
#define XXH_PREFETCH_DIST 2048
#include "base/xxhash.hpp"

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

}  // namespace

template <>
const ChecksumLoops& built_loops<ChecksumLoops, Target::kId>() {
  static constexpr ChecksumLoops kLoops{hash, hash_start, hash_add, hash_finish};
  return kLoops;
}

}  // namespace hfb::kernels
