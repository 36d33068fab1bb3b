#include "search/base/closeness.hpp"

#include <algorithm>

namespace hfb::block {
namespace {

// The bits that an unequal sign counts for.
constexpr int kSignBits = 2;
// The most bits that one word can gain or lose, so that a few words that are equal by chance cannot outweigh the rest.
constexpr int kMostBits = 12;

int bits_between(uint64_t a, uint64_t b) {
  const uint64_t high = std::max(a << 1, b << 1);
  const uint64_t low = std::min(a << 1, b << 1);
  return std::bit_width((high - low) | 1) + kSignBits * static_cast<int>((a ^ b) >> 63);
}

// Calls `use(offset after it, gain, whether it is equal)` for each word that is not blank.
template <class Use>
void for_each_word(Bytes bytes, const uint8_t* base, const Use& use) {
  for (size_t at = 0; at + 2 * kWordSize <= bytes.size(); at += kWordSize) {
    const auto word = load_le<uint64_t>(&bytes[at]);
    const auto next = load_le<uint64_t>(&bytes[at + kWordSize]);
    if (word == next) continue;
    const auto old = load_le<uint64_t>(base + at);
    const int bits = std::clamp(bits_between(word, next) - bits_between(word, old), -kMostBits, kMostBits);
    use(at + kWordSize, bits * kGainOfBit, word == old);
  }
}

// Finds the prefix for which the sum of `sign` * (a word's gain - `gain` / 2) is greatest, and returns its length. With
// a sign of 1 that is the part that is close to the base, and with -1 the part that is not.
size_t best_start(Bytes bytes, const uint8_t* base, int gain, int sign) {
  size_t length = 0;
  int best = 0;
  int sum = 0;
  for_each_word(bytes, base, [&](size_t end, int own, bool /*equal*/) {
    sum += sign * (own - gain / 2);
    if (sum > best) best = sum, length = end;
  });
  return length;
}

}  // namespace

Closeness closeness_of(Bytes bytes, const uint8_t* base) {
  Closeness found;
  for_each_word(bytes, base, [&](size_t /*end*/, int gain, bool equal) {
    found.gain += gain;
    found.equal += equal ? 1 : 0;
    ++found.words;
  });
  found.gain /= std::max(found.words, 1);
  return found;
}

size_t end_of_closeness(Bytes bytes, const uint8_t* base, int gain) { return best_start(bytes, base, gain, 1); }
size_t start_of_closeness(Bytes bytes, const uint8_t* base, int gain) { return best_start(bytes, base, gain, -1); }

}  // namespace hfb::block
