// Builds and takes apart frames by docs/format.md, with no code from src/.
#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <vector>

namespace frames {

using Data = std::vector<uint8_t>;

inline void put(Data& to, size_t at, uint64_t value, size_t size) {
  to.resize(std::max(to.size(), at + size));
  for (size_t i = 0; i < size; ++i) to[at + i] = static_cast<uint8_t>(value >> 8 * i);
}

inline void append(Data& to, uint64_t value, size_t size) { put(to, to.size(), value, size); }
inline void append(Data& to, const Data& more) { to.insert(to.end(), more.begin(), more.end()); }

inline uint64_t get(const Data& from, size_t at, size_t size) {
  uint64_t value = 0;
  for (size_t i = 0; i < size; ++i) value |= uint64_t{from[at + i]} << 8 * i;
  return value;
}

inline Data slice(const Data& from, size_t begin, size_t end = SIZE_MAX) {
  return {from.begin() + std::min(begin, from.size()), from.begin() + std::min(end, from.size())};
}

inline Data join(const std::vector<Data>& parts) {
  Data whole;
  for (const Data& part : parts) append(whole, part);
  return whole;
}

// Each makes the check of the record at `at` right.
inline void seal_frame_header(Data& file, size_t at) { put(file, at + 6, XXH3_64bits(&file[at], 6), 2); }
inline void seal_block(Data& file, size_t at) { put(file, at + 28, XXH3_64bits(&file[at], 28), 4); }
inline void seal_footer(Data& file, size_t at) { put(file, at + 32, XXH3_64bits(&file[at], 32), 4); }

inline Data frame_header(uint8_t version = 1, uint8_t flags = 0) {
  Data header = {0xB7, 'H', 'F', 'B', version, flags};
  seal_frame_header(header, 0);
  return header;
}

// A block whose payload is `bytes` as they are: stored, or metadata from kind 0x80 on.
inline Data block(const Data& bytes, uint64_t offset, uint16_t tag, uint8_t kind = 0) {
  Data record = {0xB7, kind};
  append(record, tag, 2);
  append(record, kind >= 0x80 ? 0 : bytes.size(), 4);
  append(record, bytes.size(), 4);
  append(record, offset, 8);
  append(record, XXH3_64bits_withSeed(bytes.data(), bytes.size(), offset), 8);
  seal_block(record, 0);
  append(record, bytes);
  return record;
}

// The end mark, index and footer for these block records.
inline Data trailer(const std::vector<Data>& blocks) {
  Data result = {0xB7, 'E', 'N', 'D'};
  uint64_t hash = 0;
  uint64_t frame_size = 48;
  uint64_t content_size = 0;
  for (const Data& record : blocks) {
    const Data entry = join({slice(record, 4, 12), slice(record, 28, 32)});
    append(result, entry);
    hash = XXH3_64bits_withSeed(entry.data(), entry.size(), hash);
    frame_size += record.size() + entry.size();
    content_size += get(record, 4, 4);
  }
  const size_t footer = result.size();
  append(result, {0xB7, 'F'});
  append(result, blocks.empty() ? 0 : get(blocks[0], 2, 2), 2);
  append(result, hash, 4);
  for (const uint64_t field : {uint64_t{blocks.size()}, frame_size, content_size}) append(result, field, 8);
  seal_footer(result, footer);
  return result;
}

inline Data frame(const std::vector<Data>& blocks) { return join({frame_header(), join(blocks), trailer(blocks)}); }

// The block records of the frame that starts `file`, as far as they are whole.
inline std::vector<Data> blocks_of(const Data& file) {
  std::vector<Data> blocks;
  for (size_t at = 8; at + 32 <= file.size() && file[at + 1] != 'E';) {
    const size_t end = at + 32 + get(file, at + 8, 4);
    if (end > file.size()) break;
    blocks.push_back(slice(file, at, end));
    at = end;
  }
  return blocks;
}

// `file` with other blocks between its own header and trailer.
inline Data with_blocks(const Data& file, const std::vector<Data>& blocks) {
  return join({slice(file, 0, 8), join(blocks), slice(file, 8 + join(blocks_of(file)).size())});
}

}  // namespace frames
