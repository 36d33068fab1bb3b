#include "terminal/text.hpp"

#include <fmt/format.h>
#include <langinfo.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cwchar>
#include <cwctype>
#include <limits>

namespace hfb::cli {
namespace {

constexpr std::string_view kUnits = "KMGT";

struct Character {
  size_t bytes;
  size_t columns;
  bool plain;
};

// These are "printable", yet they reorder the text around them.
bool sets_direction(wchar_t c) {
  return c == 0x061C || c == 0x200E || c == 0x200F || (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
}

Character first_character(std::string_view text) {
  wchar_t c = 0;
  std::mbstate_t state{};
  const size_t bytes = std::mbrtowc(&c, text.data(), text.size(), &state);
  if (bytes == 0 || bytes > text.size() || std::iswprint(c) == 0 || sets_direction(c)) return {1, 1, false};
  return {bytes, static_cast<size_t>(std::max(wcwidth(c), 0)), true};
}

}  // namespace

std::optional<uint64_t> parse_number(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos ? parse_size(text) : std::nullopt;
}

std::optional<uint64_t> parse_size(std::string_view text) {
  uint64_t number = 0;
  const auto [digits_end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc()) return std::nullopt;
  std::string unit(digits_end, text.end());
  for (char& c : unit) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (unit.empty() || unit == "B") return number;

  const size_t index = kUnits.find(unit[0]);
  const std::string tail = unit.substr(1);
  if (index == std::string_view::npos || !(tail.empty() || tail == "B" || tail == "I" || tail == "IB")) {
    return std::nullopt;
  }
  const size_t shift = 10 * (index + 1);
  if (number > std::numeric_limits<uint64_t>::max() >> shift) return std::nullopt;
  return number << shift;
}

std::string human_size(double bytes) {
  if (bytes < 1000) return fmt::format("{:.0f} B", bytes);
  size_t unit = 0;
  for (bytes /= 1024; bytes >= 999.5 && unit + 1 < kUnits.size(); bytes /= 1024) ++unit;
  const int decimals = bytes < 9.995 ? 2 : bytes < 99.95 ? 1 : 0;
  return fmt::format("{:.{}f} {}iB", bytes, decimals, kUnits[unit]);
}

std::string size_argument(uint64_t bytes) {
  std::string unit;
  for (size_t i = 0; i < kUnits.size() && bytes != 0 && bytes % 1024 == 0; ++i, bytes /= 1024) unit = kUnits[i];
  return std::to_string(bytes) + unit;
}

std::string grouped(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string percentage(uint64_t part, uint64_t whole) {
  return whole == 0 ? "-" : fmt::format("{:.1f}%", 100.0 * static_cast<double>(part) / static_cast<double>(whole));
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const Character character = first_character(text);
    if (!character.plain) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
    } else if (text[0] == '\\') {
      shown += "\\\\";
    } else {
      shown += text.substr(0, character.bytes);
    }
    text.remove_prefix(character.bytes);
  }
  return shown;
}

Fitted fit_columns(std::string_view text, size_t columns) {
  size_t taken = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const Character character = first_character(rest);
    taken += character.columns;
    rest.remove_prefix(character.bytes);
  }
  if (taken <= columns) return {std::string(text), taken};

  constexpr std::string_view kCut = "...";
  if (columns < kCut.size()) return {"", 0};
  for (taken += kCut.size(); taken > columns;) {
    const Character character = first_character(text);
    taken -= character.columns;
    text.remove_prefix(character.bytes);
  }
  return {fmt::format("{}{}", kCut, text), taken};
}

bool locale_is_utf8() { return std::string_view(nl_langinfo(CODESET)) == "UTF-8"; }

std::string megabytes(double speed) { return grouped(std::llround(speed / 1e6)); }

}  // namespace hfb::cli
