#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

using kernels::WordTable;

// The narrowest key that holds a few values from all over the column.
unsigned key_width_for(Values values) {
  constexpr size_t kLooks = 16;
  size_t longest = 0;
  for (size_t k = 0; k < kLooks; ++k) longest = std::max(longest, values.spread(k, kLooks).size());
  return longest <= 8 ? 1 : longest <= 16 ? 2 : 4;
}

}  // namespace

std::optional<Values> number_words(Workshop& shop, Values values, std::span<uint32_t> numbers, Patience patience) {
  const size_t n = values.size();
  const size_t capacity = std::min(n, WordTable::kMostWords);
  shop.word_slots.resize(size_t{1} << WordTable::kMostBits);
  Span* const words = shop.scratch.take<Span>(capacity).data();
  const Arena::Scope scope(shop.scratch);
  const unsigned key_width = key_width_for(values);
  WordTable table{.slots = shop.word_slots.data(),
                  .bits = std::min(static_cast<unsigned>(std::bit_width(n)) + 1, WordTable::kMostBits),
                  .key_width = key_width,
                  .keys = shop.scratch.take<uint64_t>((capacity + 1) * (key_width + 1)).data(),
                  .words = words,
                  .places = shop.scratch.take<uint32_t>(capacity).data(),
                  .count = 0,
                  .capacity = capacity};
  std::fill_n(table.keys, key_width + 1, UINT64_MAX);
  size_t done = shop.loops->number_words(values.text, values.spans.data(), patience.after, table, numbers.data());
  if (done - table.count >= patience.repeats) {
    done += shop.loops->number_words(values.text, values.spans.data() + done, n - done, table, numbers.data() + done);
  }
  for (size_t word = 0; word < table.count; ++word) table.slots[table.places[word]] = 0;
  if (done != n) return std::nullopt;
  return values.with({words, table.count});
}

}  // namespace hfb::rows
