#include "container/format.hpp"

#include "base/assert.hpp"
#include "base/failure.hpp"
#include "base/xxhash.hpp"

namespace hfb::container {
namespace {

constexpr uint8_t kFooterType = 'F';

// Where each field is. The last bytes of every record are its check.
constexpr size_t kTypeAt = 1, kTagAt = 2;
constexpr size_t kVersionAt = 4, kFlagsAt = 5;
constexpr size_t kOriginalSizeAt = 4, kPayloadSizeAt = 8, kOffsetAt = 12, kChecksumAt = 20;
constexpr size_t kIndexCheckAt = 4, kBlockCountAt = 8, kFrameSizeAt = 16, kContentSizeAt = 24;

template <class Check, size_t size>
Check check_of(const uint8_t* record) {
  return static_cast<Check>(XXH3_64bits(record, size - sizeof(Check)));
}

template <class Check, size_t size>
Check seal(uint8_t* record) {
  const Check check = check_of<Check, size>(record);
  store_le(record + size - sizeof(Check), check);
  return check;
}

template <class Check, size_t size>
bool is_sealed(Bytes bytes) {
  return bytes.size() >= size && bytes[0] == kMarker &&
         load_le<Check>(&bytes[size - sizeof(Check)]) == check_of<Check, size>(bytes.data());
}

// These values of the second byte belong to the other records.
bool is_block_kind(uint8_t type) { return type < 0x40 || type >= 0x80; }

}  // namespace

void write_frame_header(const FrameHeader& header, uint8_t* to) {
  std::memcpy(to, kMagic.data(), kMagic.size());
  to[kVersionAt] = header.version;
  to[kFlagsAt] = header.flags;
  seal<uint16_t, kFrameHeaderSize>(to);
}

std::optional<FrameHeader> parse_frame_header(Bytes bytes) {
  if (!starts_with(bytes, kMagic) || !is_sealed<uint16_t, kFrameHeaderSize>(bytes)) return std::nullopt;
  return FrameHeader{bytes[kVersionAt], bytes[kFlagsAt]};
}

void require_supported(const FrameHeader& header) {
  const FrameHeader known;
  if (header.version == known.version && header.flags == known.flags) return;
  throw Failure(HUFBLOCK_ERROR_UNSUPPORTED, "unsupported frame (format version " + std::to_string(header.version) +
                                                ", flags " + std::to_string(header.flags) +
                                                "): it needs a newer hufblock");
}

void write_index_entry(const IndexEntry& entry, uint8_t* to) {
  store_le(to, entry.original_size);
  store_le(to + 4, entry.payload_size);
  store_le(to + 8, entry.header_check);
}

IndexEntry read_index_entry(const uint8_t* from) {
  return {load_le<uint32_t>(from), load_le<uint32_t>(from + 4), load_le<uint32_t>(from + 8)};
}

std::array<uint16_t, 2> guess_tags(Bytes header) {
  if (header.size() < kBlockHeaderSize) return {};
  return {load_le<uint16_t>(&header[kTagAt]), tag_for(load_le<uint64_t>(&header[kChecksumAt]))};
}

IndexEntry write_block_header(const BlockHeader& header, uint8_t* to) {
  HFB_ASSERT(is_block_kind(header.kind) && header.entry.has_valid_sizes());
  HFB_ASSERT(header.is_metadata() == (header.entry.original_size == 0));
  to[0] = kMarker;
  to[kTypeAt] = header.kind;
  store_le(to + kTagAt, header.tag);
  store_le(to + kOriginalSizeAt, header.entry.original_size);
  store_le(to + kPayloadSizeAt, header.entry.payload_size);
  store_le(to + kOffsetAt, header.offset);
  store_le(to + kChecksumAt, header.checksum);
  return {header.entry.original_size, header.entry.payload_size, seal<uint32_t, kBlockHeaderSize>(to)};
}

std::optional<BlockHeader> parse_block_header(Bytes bytes) {
  if (!is_sealed<uint32_t, kBlockHeaderSize>(bytes) || !is_block_kind(bytes[kTypeAt])) return std::nullopt;
  const BlockHeader header{.kind = bytes[kTypeAt],
                           .tag = load_le<uint16_t>(&bytes[kTagAt]),
                           .offset = load_le<uint64_t>(&bytes[kOffsetAt]),
                           .checksum = load_le<uint64_t>(&bytes[kChecksumAt]),
                           .entry = {.original_size = load_le<uint32_t>(&bytes[kOriginalSizeAt]),
                                     .payload_size = load_le<uint32_t>(&bytes[kPayloadSizeAt]),
                                     .header_check = load_le<uint32_t>(&bytes[kBlockHeaderSize - sizeof(uint32_t)])}};
  if (!header.entry.has_valid_sizes() || header.is_metadata() != (header.entry.original_size == 0)) return std::nullopt;
  return header;
}

void write_footer(const Footer& footer, uint8_t* to) {
  to[0] = kMarker;
  to[kTypeAt] = kFooterType;
  store_le(to + kTagAt, footer.tag);
  store_le(to + kIndexCheckAt, footer.index_check);
  store_le(to + kBlockCountAt, footer.block_count);
  store_le(to + kFrameSizeAt, footer.frame_size);
  store_le(to + kContentSizeAt, footer.content_size);
  seal<uint32_t, kFooterSize>(to);
}

std::optional<Footer> parse_footer(Bytes bytes) {
  if (!is_sealed<uint32_t, kFooterSize>(bytes) || bytes[kTypeAt] != kFooterType) return std::nullopt;
  return Footer{.tag = load_le<uint16_t>(&bytes[kTagAt]),
                .index_check = load_le<uint32_t>(&bytes[kIndexCheckAt]),
                .block_count = load_le<uint64_t>(&bytes[kBlockCountAt]),
                .frame_size = load_le<uint64_t>(&bytes[kFrameSizeAt]),
                .content_size = load_le<uint64_t>(&bytes[kContentSizeAt])};
}

void FrameTally::add(const IndexEntry& entry) {
  std::array<uint8_t, kIndexEntrySize> bytes;
  write_index_entry(entry, bytes.data());
  index_hash_ = XXH3_64bits_withSeed(bytes.data(), bytes.size(), index_hash_);
  footer_.index_check = static_cast<uint32_t>(index_hash_);
  footer_.block_count += 1;
  footer_.frame_size += kBlockOverhead + entry.payload_size;
  footer_.content_size += entry.original_size;
}

}  // namespace hfb::container
