#include "search/rows/names.hpp"

#include <map>

namespace hfb::rows {
namespace {

Name mixed(Name name, uint64_t more) { return (std::rotl(name, 23) ^ (more + 1)) * 0x9E3779B97F4A7C15; }

// The last word of a gap and the signs after it, as in "size=" or in a key of JSON. It is 0 if the gap has no word.
Name key_in(Bytes gap) {
  Name name = 0;
  size_t at = gap.size();
  for (; at != 0 && !is_letter(gap[at - 1]); --at) name = mixed(name, gap[at - 1]);
  if (at == 0) return 0;
  for (; at != 0 && (is_letter(gap[at - 1]) || is_digit(gap[at - 1]) || gap[at - 1] == '_'); --at) {
    name = mixed(name, gap[at - 1]);
  }
  return name;
}

// A token such as an address or "blk_123" says what it is by the signs and letters around its digits, whichever
// message it stands in. It is 0 for a token that has too few of those.
Name build_of(Bytes token) {
  constexpr size_t kTellingSigns = 3;
  Name name = 0;
  size_t signs = 0;
  bool after_digit = false;
  for (const uint8_t byte : token) {
    after_digit = after_digit || is_digit(byte);
    // Letters after a digit may be hexadecimal, and a minus may be a sign.
    if (is_digit(byte) || (is_letter(byte) && after_digit) || (byte == '-' && !after_digit)) continue;
    name = mixed(name, byte);
    signs += is_letter(byte) && token.size() >= 32 ? 0 : 1;
  }
  return signs >= kTellingSigns ? name : 0;
}

}  // namespace

std::vector<Name> name_values(const uint8_t* text, const Split& split, size_t row, size_t count, size_t table) {
  std::vector<Name> names(count);
  if (!split.has_gaps) {
    // The last field ends with another byte than it would in a longer row.
    for (size_t k = 0; k < count; ++k) names[k] = mixed(mixed(table, k), k + 1 == count ? 1 : 0);
    return names;
  }
  const Values values{text, {}};
  std::map<Name, size_t> uses;
  Name name = 0;
  for (size_t k = 0; k < count; ++k) {
    const Bytes gap = values.bytes_of(split.gaps()[split.firsts[row] / 2 + k]);
    if (const Name build = split.are_tokens ? build_of(values.bytes_of(split.value(row, k))) : 0; build != 0) {
      name = build;
    } else if (const Name key = key_in(gap); key != 0) {
      name = key;
    } else {
      // Otherwise a value is known by the way to it from the one before.
      name = mixed(name, 0);
      for (const uint8_t byte : gap) name = byte == ' ' ? name : mixed(name, byte);
    }
    names[k] = name = mixed(name, uses[name]++);
  }
  return names;
}

}  // namespace hfb::rows
