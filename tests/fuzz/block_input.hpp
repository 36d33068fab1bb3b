// The block fuzzer's input: the original size in 3 bytes, a byte that chooses the kind, and then the payload.
#pragma once

#include <algorithm>
#include <array>

#include "format/plain_decoder.hpp"
#include "format/sealing.hpp"

namespace block_input {

inline constexpr size_t kHeaderSize = 4;
inline constexpr size_t kSizeMask = (size_t{1} << 19) - 1;  // room for more than one segment
inline constexpr std::array<uint8_t, 5> kKinds = {plain::kCoded, plain::kExtended, plain::kAgainstBase, plain::kRows,
                                                  plain::kRowsAgainstBase};

inline size_t original_size(const frames::Data& input) { return frames::get(input, 0, 3) & kSizeMask; }
inline uint8_t kind(const frames::Data& input) { return kKinds[input[3] % kKinds.size()]; }

// The input that stands for a block, or nothing if there is none.
inline frames::Data of(const sealing::Payload& payload) {
  const size_t choice = std::find(kKinds.begin(), kKinds.end(), payload.kind) - kKinds.begin();
  if (choice == kKinds.size() || payload.original_size > kSizeMask) return {};
  frames::Data input;
  frames::append(input, payload.original_size, 3);
  frames::append(input, choice, 1);
  frames::append(input, payload.bytes);
  return input;
}

}  // namespace block_input
