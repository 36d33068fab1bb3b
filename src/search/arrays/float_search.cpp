#include "search/arrays/float_search.hpp"

namespace hfb::filter {
namespace {

// A smaller float than 2 to the minus this is taken for no fraction.
constexpr int kSmallest = 24;
// A binary fraction leaves this much of its significand unused, which a float seldom does by chance.
constexpr uint64_t kUnusedLow = 256;
// A phase is given up after this many floats that are no fractions, and one more for each two that are.
constexpr int kPatience = 4;

// Zeros, infinities and NaNs are silent, since any array may be full of them.
enum class Evidence { fraction, other, silent };

// All of this is in integers, since it runs on any bytes.
template <class T>
Evidence examine_float(T bits, Radix radix) {
  constexpr int kFractionBits = sizeof(T) == 4 ? 23 : 52;
  constexpr int kBias = sizeof(T) == 4 ? 127 : 1023;
  static constexpr auto kPowersOfFive = [] {
    std::array<uint64_t, sizeof(T) == 4 ? 11 : 23> powers{1};
    for (size_t e = 1; e < powers.size(); ++e) powers[e] = 5 * powers[e - 1];
    return powers;
  }();
  const T magnitude = static_cast<T>(bits << 1) >> 1;
  const auto exponent = static_cast<int>(magnitude >> kFractionBits);
  if (magnitude == 0 || exponent == 2 * kBias + 1) return Evidence::silent;
  // The float is significand / 2^scale.
  const uint64_t significand = (magnitude & ((T{1} << kFractionBits) - 1)) | T{1} << kFractionBits;
  const int scale = kBias + kFractionBits - exponent;
  if (scale < 2 || scale > kFractionBits + kSmallest) return Evidence::other;
  if (radix == Radix::two) return significand % kUnusedLow == 0 ? Evidence::fraction : Evidence::other;

  // 10^e times it is significand * 5^e / 2^(scale - e), which for a decimal is within half of 5^e of a whole number.
  // The test takes as many digits as leave it at most one chance in 4 to pass by luck. 77 / 256 is just under log10(2).
  const int e = std::min((scale - 2) * 77 / 256, static_cast<int>(kPowersOfFive.size()) - 1);
  const uint64_t unit = kPowersOfFive[static_cast<size_t>(e)];
  const uint64_t rest = (significand * unit + unit / 2) & ((uint64_t{1} << (scale - e)) - 1);
  return rest <= unit ? Evidence::fraction : Evidence::other;
}

struct Finding {
  std::optional<Layout> layout;
  int lead = 5;  // of the fractions over the others; this much is not yet enough
};

template <class T>
void find_fractions_of(const Extent& extent, Radix radix, Finding& best) {
  constexpr size_t kPlaces = 32;
  std::array<const uint8_t*, kPlaces> places;
  size_t count = 0;
  // Out of order, so that a header is not all that is seen before giving up.
  extent.for_each_place(sizeof(T), 0, 2 * sizeof(T), kPlaces,
                        [&](size_t at) { places[(count++ * 13 + 7) % kPlaces] = &extent.block[at]; });
  for (const bool big_endian : {false, true}) {
    for (size_t phase = 0; phase < sizeof(T); ++phase) {
      int fractions = 0;
      int others = 0;
      for (size_t i = 0; i < kPlaces && others < kPatience + fractions / 2; ++i) {
        const auto bits = load_le<T>(places[i] + phase);
        const Evidence evidence =
            examine_float(big_endian ? static_cast<T>(__builtin_bswap64(bits) >> (64 - 8 * sizeof(T))) : bits, radix);
        fractions += evidence == Evidence::fraction ? 1 : 0;
        others += evidence == Evidence::other ? 1 : 0;
      }
      if (fractions < 2 * others || fractions - others <= best.lead) continue;
      best = {Layout{{{sizeof(T), big_endian}}, sizeof(T), phase}, fractions - others};
    }
  }
}

}  // namespace

std::optional<Layout> find_fractions(const Extent& extent, Radix radix) {
  Finding best;
  find_fractions_of<uint64_t>(extent, radix, best);
  find_fractions_of<uint32_t>(extent, radix, best);
  return best.layout;
}

}  // namespace hfb::filter
