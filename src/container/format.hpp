// The records of a frame, as pure functions on bytes. docs/format.md is the specification.
//
//   frame header | block ... | end mark | index entry ... | footer
#pragma once

#include <hufblock/hufblock.h>

#include <array>
#include <optional>

#include "base/bytes.hpp"

namespace hfb::container {

// Every record but an index entry starts with this byte, so one search finds them all after damage.
inline constexpr uint8_t kMarker = 0xB7;
inline constexpr std::array<uint8_t, 4> kMagic = {kMarker, 'H', 'F', 'B'};
inline constexpr std::array<uint8_t, 4> kEndMark = {kMarker, 'E', 'N', 'D'};

inline constexpr size_t kFrameHeaderSize = 8;
inline constexpr size_t kBlockHeaderSize = 32;
inline constexpr size_t kIndexEntrySize = 12;
inline constexpr size_t kFooterSize = 36;
inline constexpr size_t kBlockOverhead = kBlockHeaderSize + kIndexEntrySize;
inline constexpr size_t kFrameOverhead = kFrameHeaderSize + kEndMark.size() + kFooterSize;
inline constexpr size_t kMaxBlockSize = HUFBLOCK_MAX_BLOCK_SIZE;

// The metadata block that names the files of the base that a frame needs.
inline constexpr uint8_t kBaseListKind = 0xBA;

// Each parse function takes the bytes from the record's start on, and gives nothing unless the whole record is there
// and passes its check.

struct FrameHeader {
  uint8_t version = 1;
  uint8_t flags = 0;
};

void write_frame_header(const FrameHeader& header, uint8_t* to);
std::optional<FrameHeader> parse_frame_header(Bytes bytes);
// Throws Failure unless this release reads such frames.
void require_supported(const FrameHeader& header);

struct IndexEntry {
  uint32_t original_size = 0;  // 0 for metadata
  uint32_t payload_size = 0;
  uint32_t header_check = 0;

  [[nodiscard]] size_t record_size() const { return kBlockHeaderSize + payload_size; }
  [[nodiscard]] bool has_valid_sizes() const {
    return original_size <= kMaxBlockSize && payload_size <= (original_size == 0 ? kMaxBlockSize : original_size);
  }
  bool operator==(const IndexEntry&) const = default;
};

void write_index_entry(const IndexEntry& entry, uint8_t* to);
IndexEntry read_index_entry(const uint8_t* from);

struct BlockHeader {
  uint8_t kind = 0;
  uint16_t tag = 0;       // the same throughout a frame, which tells its records from those of a file stored in it
  uint64_t offset = 0;    // of the original bytes, within the frame's content
  uint64_t checksum = 0;  // of the original bytes, or of a metadata payload; seeded with `offset`
  IndexEntry entry;

  [[nodiscard]] bool is_metadata() const { return kind >= 0x80; }
};

// The tag that this encoder gives to a frame.
inline uint16_t tag_for(uint64_t first_block_checksum) { return static_cast<uint16_t>(first_block_checksum); }
// Two guesses at a frame's tag, from the damaged header of its first block. The header holds the tag twice: in its own
// field, and in the low bits of the checksum.
std::array<uint16_t, 2> guess_tags(Bytes header);

// Returns the header's entry, with header_check filled in.
IndexEntry write_block_header(const BlockHeader& header, uint8_t* to);
// Also gives nothing for sizes that no block may have.
std::optional<BlockHeader> parse_block_header(Bytes bytes);

struct Footer {
  uint16_t tag = 0;
  uint32_t index_check = 0;
  uint64_t block_count = 0;
  uint64_t frame_size = kFrameOverhead;
  uint64_t content_size = 0;

  bool operator==(const Footer&) const = default;
};

void write_footer(const Footer& footer, uint8_t* to);
std::optional<Footer> parse_footer(Bytes bytes);
// The most zero bytes that a footer can end in. Its frame size is never 0, but every byte after the first of that field
// may be.
inline constexpr size_t kMaxZerosEndingFooter = 19;

// Works out, in constant memory, the footer that belongs to a sequence of index entries.
class FrameTally {
 public:
  void add(const IndexEntry& entry);
  void set_tag(uint16_t tag) { footer_.tag = tag; }
  [[nodiscard]] const Footer& footer() const { return footer_; }

 private:
  Footer footer_;
  uint64_t index_hash_ = 0;
};

inline bool starts_with(Bytes bytes, Bytes prefix) {
  return bytes.size() >= prefix.size() && std::memcmp(bytes.data(), prefix.data(), prefix.size()) == 0;
}

}  // namespace hfb::container
