// A slow, plain decoder of .hfb, written from docs/format.md alone. It shares no code with the library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace plain {

using Bytes = std::span<const uint8_t>;
using Data = std::vector<uint8_t>;

enum class Fault { not_this_format, truncated, unsupported, corrupt };

// The first fault that a reader meets from the front. what() names the rule that is broken.
struct Refusal : std::runtime_error {
  Refusal(Fault kind, const char* rule) : std::runtime_error(rule), fault(kind) {}
  Fault fault;
};

// The content of a whole file. Throws Refusal.
Data decode_file(Bytes file);

// The original bytes of one coded payload. Throws Refusal. It needs only plain_payload.cpp and the standard library.
Data decode_payload(Bytes payload, size_t original_size);

}  // namespace plain
