#include "search/rows/repeats.hpp"

#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

// One row in 2^this many is looked at. Its own bytes decide which, so all the copies of a row are seen or none.
constexpr unsigned kSampleBits = 5;

}  // namespace

Repeats estimate_repeats(Workshop& shop, const uint8_t* text, const Split& split) {
  const Arena::Scope scope(shop.scratch);
  const std::span<Span> room = shop.scratch.take<Span>(split.rows());
  size_t count = 0;
  for (size_t k = 0; k < split.rows(); ++k) {
    const Span row = split.row(k);
    if (size_of(row) < 2 * sizeof(uint64_t)) continue;
    const uint64_t key = load_le<uint64_t>(text + row.begin + size_of(row) / 2) + load_le<uint64_t>(text + row.end - 8);
    if (key * 0x9E3779B97F4A7C15 >> (64 - kSampleBits) == 0) room[count++] = row;
  }
  if (count == 0) return {};
  const Values sample{text, room.first(count)};
  const std::optional<Values> distinct = number_words(shop, sample, shop.scratch.take<uint32_t>(count));
  if (!distinct) return {};
  return {(count - distinct->size()) << kSampleBits, (sample.total_size() - distinct->total_size()) << kSampleBits};
}

}  // namespace hfb::rows
