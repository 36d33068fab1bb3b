// A mutator for .hfb files. Random changes would stop at the first check, so it makes the checks right again.
#pragma once

#include "format/golden.hpp"
#include "format/sealing.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace reseal {

using frames::Data;

// Keeps every field as it is, and mends the check of all that looks like a record.
inline void mend_checks(Data& file) {
  for (size_t at = 0; at + 8 <= file.size(); ++at) {
    if (file[at] != 0xB7) continue;
    const uint8_t type = file[at + 1];
    if (type == 'H') frames::seal_frame_header(file, at);
    if (type == 'F' && at + 36 <= file.size()) frames::seal_footer(file, at);
    if ((type <= 5 || type == 0x80 || type == 0xBA) && at + 32 <= file.size()) frames::seal_block(file, at);
  }
}

// The base that the fuzzers decode with.
inline const hufblock::Base& base() {
  static const hufblock::Base folder{std::string(golden::kBaseFolder)};
  return folder;
}

// Gives a block the checksum of whatever its payload now holds. One that holds nothing sound keeps its checksum.
inline void mend_checksum(Data& block, uint64_t offset) {
  constexpr size_t kLargestDecoded = 1 << 18;  // the fuzzers read no more than this
  static plain::Decoder decoder(golden::base());
  sealing::Payload payload(block);
  const bool has_tail = plain::needs_base(payload.kind);
  uint64_t checksum = frames::get(block, 20, 8);
  if (payload.kind == plain::kStored || !plain::is_known(payload.kind)) {
    checksum = sealing::checksum_of(payload.bytes, offset);
  } else if (payload.original_size <= kLargestDecoded) {
    if (has_tail) sealing::mend_tail(payload.bytes, checksum);
    readers::outcome_of([&] {
      Data original = decoder.decode_payload(payload.kind, payload.bytes, payload.original_size);
      checksum = sealing::checksum_of(original, offset);
      return original;
    });
  }
  if (has_tail) sealing::mend_tail(payload.bytes, checksum);
  std::copy(payload.bytes.begin(), payload.bytes.end(), block.begin() + 32);
  frames::put(block, 20, checksum, 8);
}

// Makes the first frame consistent around its blocks, and keeps what followed it.
inline void rebuild_frame(Data& file) {
  std::vector<Data> blocks = frames::blocks_of(file);
  uint64_t offset = 0;
  for (Data& block : blocks) {
    frames::put(block, 12, offset, 8);
    mend_checksum(block, offset);
    frames::seal_block(block, 0);
    offset += frames::get(block, 4, 4);
  }
  const Data frame = frames::frame(blocks);
  file = frames::join({frame, frames::slice(file, frame.size())});
}

inline size_t mutate(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  Data file(data, data + LLVMFuzzerMutate(data, size, max_size));
  if (seed % 3 == 1) mend_checks(file);
  if (seed % 3 == 2) rebuild_frame(file);
  file.resize(std::min(file.size(), max_size));
  std::copy(file.begin(), file.end(), data);
  return file.size();
}

}  // namespace reseal
