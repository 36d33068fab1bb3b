// The last zero in a word's window takes the integer's last digit, the one before it the next, and so on.
#include "codec/rows/format.hpp"

namespace hfb::rows {
namespace {

using kernels::kDigits;
using kernels::Pattern;

template <class Pair>
Pattern pair_places_with_digits(const uint8_t* text, Span word, Pair pair) {
  Pattern pattern{{}, word};
  std::fill_n(pattern.picks, kDigits, Pattern::kNothing);
  const size_t size = std::min(size_of(word), kDigits);
  const uint8_t* window = text + word.end - size;
  size_t digit = kDigits;
  for (size_t place = size; place-- != 0;) {
    if (window[place] == '0') pair(pattern.picks, static_cast<uint8_t>(place), static_cast<uint8_t>(--digit));
  }
  return pattern;
}

}  // namespace

Pattern pattern_to_parse(const uint8_t* text, Span word) {
  return pair_places_with_digits(text, word,
                                 [](uint8_t* picks, uint8_t place, uint8_t digit) { picks[digit] = place; });
}

Pattern pattern_to_print(const uint8_t* text, Span word) {
  return pair_places_with_digits(text, word,
                                 [](uint8_t* picks, uint8_t place, uint8_t digit) { picks[place] = digit; });
}

}  // namespace hfb::rows
