// Bitmaps with one bit for each byte of a text, from which the splitters work out where values start and end.
#pragma once

#include <string_view>

#include "search/rows/workshop.hpp"

namespace hfb::rows {

constexpr kernels::ByteSet set_of(std::string_view first, std::string_view second = {}) {
  kernels::ByteSet set{};
  for (const std::string_view bytes : {first, second}) {
    for (const char byte : bytes) set.rows[byte % 16] |= static_cast<uint8_t>(1 << byte / 16);
  }
  return set;
}

inline constexpr std::string_view kLettersAndDigits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

// There is a word of zeros before it and one after it, and it has no ones past the end of the text.
struct Bitmap {
  uint64_t* words;

  uint64_t& operator[](size_t i) const { return words[i]; }
  // Word i of the bitmap of the bytes that come `distance` after a marked one, or that far before one.
  [[nodiscard]] uint64_t after(size_t i, int distance = 1) const {
    return words[i] << distance | (words - 1)[i] >> (64 - distance);
  }
  [[nodiscard]] uint64_t before(size_t i, int distance = 1) const {
    return words[i] >> distance | words[i + 1] << (64 - distance);
  }
};

// Makes the bitmaps of one text, in the workshop's scratch memory.
class Marks {
 public:
  Marks(Workshop& shop, Bytes text) : shop_(shop), text_(text), words_(text.size() / 64 + 1) {}

  Bitmap of(uint8_t byte);
  Bitmap of(const kernels::ByteSet& set);

  // The bitmap whose word i is word(i).
  template <class Word>
  Bitmap where(Word word) {
    const Bitmap bitmap = take();
    for (size_t i = 0, words = words_; i < words; ++i) bitmap[i] = word(i);
    return trimmed(bitmap);
  }

  // Adds to `seeds` every run of `through` that ends just before a seed, or that starts just after one.
  void spread_back(Bitmap seeds, Bitmap through) const;
  void spread_on(Bitmap seeds, Bitmap through) const;

  // The bytes from each opening quote up to its closing one. A quote that cannot be either is taken for a stray, and
  // so is one that is not closed soon. So a stray quote, or a text that starts inside quotes, upsets only a few rows.
  Bitmap quoted(Bitmap quotes);

  [[nodiscard]] size_t count(Bitmap bitmap) const;

  // The places of the ones, each plus `offset`. One more entry may be written before the list, and a few after it.
  std::span<uint32_t> list(Bitmap bitmap, uint32_t offset);

 private:
  Bitmap take();
  [[nodiscard]] Bitmap trimmed(Bitmap bitmap) const;

  Workshop& shop_;
  Bytes text_;
  size_t words_;
};

}  // namespace hfb::rows
