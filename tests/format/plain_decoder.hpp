// A slow, plain decoder of .hfb, written from docs/format.md alone. It shares no code with the library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace plain {

using Bytes = std::span<const uint8_t>;
using Data = std::vector<uint8_t>;

enum class Fault { not_this_format, truncated, unsupported, corrupt, base };

// The first fault that a reader meets from the front. what() names the rule that is broken.
struct Refusal : std::runtime_error {
  Refusal(Fault kind, const char* rule) : std::runtime_error(rule), fault(kind) {}
  Fault fault;
};

enum Kind : uint8_t { kStored = 0, kCoded = 1, kExtended = 3, kAgainstBase = 4, kRows = 6, kRowsAgainstBase = 7 };

inline bool needs_base(uint8_t kind) { return kind == kAgainstBase || kind == kRowsAgainstBase; }
inline bool is_known(uint8_t kind) { return kind <= kCoded || kind == kExtended || kind == kRows || needs_base(kind); }

// The contents of a base's files, by name. A lone file answers to any name.
using Base = std::map<std::string, Data>;

// What release 1.0 does not have. A test can ask which of these an input used, to know what it has covered.
enum class Feature {
  matches,
  records,
  big_endian,
  reference,
  dictionary,
  decimal,
  multiple,
  difference,
  corrections,
  alone_stretch,
  same_stretch,
  difference_stretch,
  // Release 1.1 does not have these either.
  rows,
  sized_text,
  marked_text,
  words,
  decimals,
  patterns,
  nested_table,
  other_values,
  plain_numbers,
  delta_numbers,
  slope_numbers,
  numbers_beside,
  plain_choices,
  delta_choices,
  recent_choices,
  repeated_choices,
  following_choices,
  linked_choices,
};
using Features = std::set<Feature>;

// For the forms and the rules, whose features are in the order of their numbers.
inline Feature feature_after(Feature first, unsigned steps) {
  return static_cast<Feature>(static_cast<unsigned>(first) + steps);
}

// All that row segments brought.
inline Features row_features() {
  Features all = {Feature::rows};
  while (*all.rbegin() != Feature::linked_choices) all.insert(feature_after(*all.rbegin(), 1));
  return all;
}

class Decoder {
 public:
  explicit Decoder(Base base = {}) : base_(std::move(base)) {}

  // The content of a whole file. Throws Refusal.
  Data decode_file(Bytes file);

  // The original bytes of one payload of a known kind, with no checksum to hold them to. Throws Refusal.
  Data decode_payload(uint8_t kind, Bytes payload, size_t original_size);

  // All that it has met so far.
  [[nodiscard]] const Features& features() const { return features_; }

 private:
  Data decode_against_base(uint8_t kind, Bytes payload, size_t original_size);

  Base base_;
  Features features_;
};

// Whether the payload of a block against a base passes its body check. Throws Refusal if it has no sound tail.
bool passes_body_check(Bytes payload, uint64_t checksum);

}  // namespace plain
