// A mutator for .hfb files. Random changes would stop at the first check, so it makes the checks right again.
#pragma once

#include "container/frames.hpp"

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
    if ((type <= 2 || type == 0x80) && at + 32 <= file.size()) frames::seal_block(file, at);
  }
}

// Makes the first frame consistent around its blocks, and keeps what followed it.
inline void rebuild_frame(Data& file) {
  std::vector<Data> blocks = frames::blocks_of(file);
  uint64_t offset = 0;
  for (Data& block : blocks) {
    frames::put(block, 12, offset, 8);
    if (block[1] != 1) frames::put(block, 20, XXH3_64bits_withSeed(block.data() + 32, block.size() - 32, offset), 8);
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
