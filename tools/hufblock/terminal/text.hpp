// Numbers and names as people read and type them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hfb::cli {

// Decimal digits alone.
std::optional<uint64_t> parse_number(std::string_view text);

// "4096", "256k", "1M", "1MB" or "1MiB". All units are powers of 1024, as in zstd and xz.
std::optional<uint64_t> parse_size(std::string_view text);

// "512 B", "1.50 MiB".
std::string human_size(double bytes);

// "4K" or "16M" where that is exact, and the plain number otherwise; parse_size reads it back.
std::string size_argument(uint64_t bytes);

// "1,234,567".
std::string grouped(uint64_t number);

// "61.3%", or "-" if `whole` is 0.
std::string percentage(uint64_t part, uint64_t whole);

// `text` with \xNN for each byte that the user's locale would not show as a plain character, and \\ for a backslash.
std::string printable(std::string_view text);

// The end of printable `text` that fits `columns`, after "..." if it was cut, and the columns that it takes.
struct Fitted {
  std::string text;
  size_t columns;
};
Fitted fit_columns(std::string_view text, size_t columns);

bool locale_is_utf8();

// A speed in bytes a second, as whole millions.
std::string megabytes(double speed);

}  // namespace hfb::cli
