#include "search/rows/marks.hpp"

#include "kernels/huffman_loops.hpp"

namespace hfb::rows {
namespace {

// A quoted value may run on for this many words of a bitmap, which is 4 KiB, without another quote.
constexpr size_t kLongestQuoted = 64;

// Each bit becomes the parity of the bits up to it.
uint64_t running_parity(uint64_t bits) {
  for (int distance = 1; distance < 64; distance *= 2) bits ^= bits << distance;
  return bits;
}

}  // namespace

Bitmap Marks::take() {
  const std::span<uint64_t> words = shop_.scratch.take<uint64_t>(words_ + 2);
  words.front() = words.back() = 0;
  return {&words[1]};
}

Bitmap Marks::trimmed(Bitmap bitmap) const {
  bitmap[words_ - 1] &= (uint64_t{1} << text_.size() % 64) - 1;
  return bitmap;
}

Bitmap Marks::of(uint8_t byte) {
  const Bitmap bitmap = take();
  shop_.loops->mark_byte(text_.data(), words_, byte, bitmap.words);
  return trimmed(bitmap);
}

Bitmap Marks::of(const kernels::ByteSet& set) {
  const Bitmap bitmap = take();
  shop_.loops->mark_set(text_.data(), words_, set, bitmap.words);
  return trimmed(bitmap);
}

void Marks::spread_back(Bitmap seeds, Bitmap through) const {
  uint64_t reached = 0;
  for (size_t i = words_; i-- != 0;) {
    uint64_t open = through[i];
    // The run at the top of the word is reached from the word after it, which keeps the chain between words short.
    const uint64_t top_run = open == UINT64_MAX ? open : ~(UINT64_MAX >> std::countl_one(open));
    uint64_t bits = seeds[i];
    for (int distance = 1; distance < 64; distance *= 2) {
      bits |= open & bits >> distance;
      open &= open >> distance;
    }
    seeds[i] = reached = bits | (top_run & (0 - (reached & 1)));
  }
}

// A carry runs through a run of ones.
void Marks::spread_on(Bitmap seeds, Bitmap through) const {
  for (size_t i = 0, words = words_; i < words; ++i) {
    const uint64_t starts = seeds.after(i) & through[i];
    seeds[i] |= starts | (((through[i] + starts) ^ through[i]) & through[i]);
  }
}

Bitmap Marks::quoted(Bitmap quotes) {
  if (count(quotes) == 0) return quotes;
  const Bitmap inside = take();
  const Arena::Scope scope(shop_.scratch);
  const Bitmap escapes = of('\\');
  const Bitmap wordy = of(set_of(kLettersAndDigits));
  uint64_t open = 0;
  size_t last_quote = 0;
  for (size_t i = 0; i < words_; ++i) {
    uint64_t real = quotes[i] & ~escapes.after(i);
    for (;;) {
      inside[i] = running_parity(real) ^ open;
      // A quote opens nothing at the end of a word, and closes nothing at the start of one.
      const uint64_t strays = real & ((inside[i] & wordy.after(i)) | (~inside[i] & wordy.before(i)));
      if (strays == 0) break;
      real ^= strays & (0 - strays);
    }
    open = 0 - (inside[i] >> 63);
    last_quote = real != 0 ? i : last_quote;
    if (i - last_quote >= kLongestQuoted && open != 0) {
      std::fill(&inside[last_quote], &inside[i + 1], 0);
      open = 0;
    }
  }
  return trimmed(inside);
}

size_t Marks::count(Bitmap bitmap) const {
  return shop_.kernel->loops<kernels::HuffmanLoops>().count_ones(reinterpret_cast<const uint8_t*>(bitmap.words),
                                                                 text_.size());
}

std::span<uint32_t> Marks::list(Bitmap bitmap, uint32_t offset) {
  const std::span<uint32_t> places = shop_.scratch.take<uint32_t>(count(bitmap) + 1).subspan(1);
  shop_.loops->list_ones(bitmap.words, words_, places.size(), offset, places.data());
  return places;
}

}  // namespace hfb::rows
