// Makes every check around a payload right, so that only the payload's own rules can refuse it.
#pragma once

#include "container/frames.hpp"

namespace sealing {

using frames::Data;

// Mends the two checks in the tail of a payload against a base, if its sizes leave room for a tail.
inline void mend_tail(Data& payload, uint64_t checksum) {
  constexpr size_t kTailSize = 21;
  if (payload.size() < kTailSize) return;
  const size_t tail = payload.size() - kTailSize;
  const size_t body = frames::get(payload, tail, 4) + frames::get(payload, tail + 4, 4);
  if (body > tail) return;
  frames::put(payload, tail + 13, XXH3_64bits_withSeed(payload.data(), body, checksum), 4);
  frames::put(payload, tail + 17, XXH3_64bits(&payload[body], tail + 17 - body), 4);
}

// The record of a data block, with the tag 0.
inline Data block(uint8_t kind, const Data& payload, size_t original_size, uint64_t checksum, uint64_t offset = 0) {
  Data record = frames::block(payload, offset, 0, kind);
  frames::put(record, 4, original_size, 4);
  frames::put(record, 20, checksum, 8);
  frames::seal_block(record, 0);
  return record;
}

inline uint64_t checksum_of(const Data& original, uint64_t offset = 0) {
  return XXH3_64bits_withSeed(original.data(), original.size(), offset);
}

// A file of one block.
inline Data file(uint8_t kind, const Data& payload, const Data& original) {
  return frames::frame({block(kind, payload, original.size(), checksum_of(original))});
}

// What a payload's decoder needs of a block's record.
struct Payload {
  explicit Payload(const Data& record)
      : kind(record[1]), original_size(frames::get(record, 4, 4)), bytes(frames::slice(record, 32)) {}

  uint8_t kind;
  size_t original_size;
  Data bytes;
};

}  // namespace sealing
