#include "search/rows/decimals.hpp"

#include <array>

namespace hfb::rows {
namespace {

using kernels::kDigits;

constexpr size_t kSpellings = 16;

// A miss costs several bytes, so a second parse pays if it cures one value in this many.
constexpr size_t kMissesWorthAParse = 512;

// How one value spells its first number.
struct Spelling {
  DecimalStyle style{};
  size_t whole = 0;    // digits
  bool plain = false;  // whether a style can give it
  bool ends_in_zero = false;

  [[nodiscard]] bool has_affixes_of(const DecimalStyle& other) const {
    return plain && style.prefix == other.prefix && style.prefix_size == other.prefix_size &&
           style.suffix == other.suffix && style.suffix_size == other.suffix_size &&
           (style.places == 0 || other.places == 0 || style.point == other.point);
  }
};

// It gives nothing for a value that has no digit near its start.
std::optional<Spelling> spelling_of(Bytes value) {
  const uint8_t* const end = value.data() + value.size();
  const uint8_t* const latest = value.data() + std::min(value.size(), DecimalStyle::kLongestPrefix + 2);
  const uint8_t* const digits = std::find_if(value.data(), latest, is_digit);
  if (digits == latest) return std::nullopt;
  const uint8_t* const point = std::find_if_not(digits, end, is_digit);
  const bool has_point = end - point >= 2 && (*point == '.' || *point == ',') && is_digit(point[1]);
  const uint8_t* const after = has_point ? std::find_if_not(point + 1, end, is_digit) : point;
  const auto prefix =
      static_cast<size_t>(digits - value.data()) - (digits != value.data() && digits[-1] == '-' ? 1 : 0);
  const auto suffix = static_cast<size_t>(end - after);
  const auto places = static_cast<size_t>(has_point ? after - point - 1 : 0);
  Spelling spelling{.whole = static_cast<size_t>(point - digits), .ends_in_zero = has_point && after[-1] == '0'};
  spelling.plain = prefix <= DecimalStyle::kLongestPrefix && suffix <= DecimalStyle::kLongestSuffix &&
                   spelling.whole + places <= kDigits && (*digits != '0' || spelling.whole == 1);
  if (!spelling.plain) return spelling;
  DecimalStyle& style = spelling.style;
  std::memcpy(&style.prefix, value.data(), style.prefix_size = static_cast<uint8_t>(prefix));
  std::memcpy(&style.suffix, after, style.suffix_size = static_cast<uint8_t>(suffix));
  style.places = style.least_places = static_cast<uint8_t>(places);
  style.point = has_point ? *point : '.';
  return spelling;
}

// Makes room in a style for one more spelling with the same affixes, as long as the widest whole part still fits.
void widen(DecimalStyle& style, const Spelling& spelling, size_t whole) {
  if (spelling.style.places + whole > kDigits) return;
  if (style.places == 0) style.point = spelling.style.point;
  style.places = std::max(style.places, spelling.style.places);
  style.least_places = std::min(style.least_places, spelling.style.places);
}

}  // namespace

std::optional<DecimalStyle> fit_style(Values values) {
  std::array<Spelling, kSpellings> spellings;
  size_t count = 0;
  const size_t looks = std::min(kSpellings, values.size());
  // The majority's affixes are those that survive when unlike ones cancel in pairs.
  DecimalStyle style{};
  size_t lead = 0;
  for (size_t k = 0; k < looks; ++k) {
    const std::optional<Spelling> spelling = spelling_of(values.spread(k, looks));
    if (!spelling) continue;
    spellings[count++] = *spelling;
    if (lead == 0 && spelling->plain) style = spelling->style;
    lead = spelling->has_affixes_of(style) ? lead + 1 : lead - std::min<size_t>(lead, 1);
  }
  const std::span sample{spellings.data(), count};
  size_t whole = 0;
  for (const Spelling& spelling : sample) whole = std::max(whole, spelling.has_affixes_of(style) ? spelling.whole : 0);
  for (const Spelling& spelling : sample) {
    if (spelling.has_affixes_of(style)) widen(style, spelling, whole);
  }
  const auto fits = [&](const Spelling& spelling) {
    return spelling.has_affixes_of(style) && spelling.style.places <= style.places &&
           spelling.whole + style.places <= kDigits &&
           (!spelling.ends_in_zero || spelling.style.places == style.least_places);
  };
  const auto fitting = static_cast<size_t>(std::count_if(sample.begin(), sample.end(), fits));
  if (4 * fitting < looks || 8 * fitting < 7 * count) return std::nullopt;
  return style;
}

Decimals parse_decimals(Workshop& shop, Values values, const DecimalStyle& style) {
  const size_t n = values.size();
  Decimals decimals{style, shop.lasting.take<int64_t>(n), shop.scratch.take<uint8_t>(n), 0};
  const auto parse = [&](const DecimalStyle& with) {
    decimals.style = with;
    return decimals.misses = shop.loops->parse_decimals(values.text, values.spans.data(), n, with,
                                                        decimals.integers.data(), decimals.missed.data());
  };
  const size_t misses = parse(style);
  if (misses <= n / kMissesWorthAParse) return decimals;

  DecimalStyle wider = style;
  size_t cured = 0;
  size_t looks = 0;
  auto miss = decimals.missed.begin();
  for (; looks < kSpellings; ++looks, ++miss) {
    miss = std::find(std::max(miss, decimals.missed.begin() + static_cast<ptrdiff_t>(looks * n / kSpellings)),
                     decimals.missed.end(), 1);
    if (miss == decimals.missed.end()) break;
    const std::optional<Spelling> spelling = spelling_of(values[static_cast<size_t>(miss - decimals.missed.begin())]);
    if (!spelling || !spelling->has_affixes_of(style)) continue;
    widen(wider, *spelling, spelling->whole);
    cured += spelling->style.places > style.places || spelling->style.places < style.least_places ? 1 : 0;
  }
  // Each further place makes every integer over 3 bits longer, and a miss costs about 40.
  const size_t saved = 40 * misses * cured / std::max<size_t>(looks, 1);
  if (saved > n * (wider.places - style.places) * 10 / 3 + n / 16 && parse(wider) > misses) parse(style);
  return decimals;
}

}  // namespace hfb::rows
