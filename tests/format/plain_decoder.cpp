// "Files and frames" of docs/format.md, read from the front.
#include "plain_decoder.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>

#include "plain_input.hpp"

namespace plain {
namespace {

constexpr std::array<uint8_t, 4> kMagic = {0xB7, 0x48, 0x46, 0x42};
constexpr std::array<uint8_t, 4> kEndMark = {0xB7, 0x45, 0x4E, 0x44};
constexpr uint64_t kLargestBlock = 1 << 26;

uint64_t xxh3(Bytes bytes, uint64_t seed) { return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed); }

uint64_t field(Bytes record, size_t at, size_t size) { return little_endian(record.subspan(at, size)); }

// Whether the last `size` bytes of a record are the check of those before them.
bool passes_check(Bytes record, size_t size) {
  return little_endian(record.last(size)) == xxh3(record.first(record.size() - size), 0) % (uint64_t{1} << (8 * size));
}

// Whether the input starts with `mark`, as far as the input goes.
bool starts_like(const Input& input, Bytes mark) {
  const size_t size = std::min(input.rest().size(), mark.size());
  return std::ranges::equal(input.peek(size), mark.first(size));
}

struct Frame {
  std::vector<Bytes> block_headers;
  Data content;
};

void require_tag(const Frame& frame, Bytes record) {
  require(frame.block_headers.empty() || field(record, 2, 2) == field(frame.block_headers[0], 2, 2), "wrong tag");
}

void read_frame_header(Input& input) {
  const Bytes header = input.take(8);
  require(passes_check(header, 2), "wrong frame header check");
  require(header[4] == 1, "unknown version", Fault::unsupported);
  require(header[5] == 0, "unknown flag", Fault::unsupported);
}

// The original bytes of a data block, once they have passed their checksum.
Data restore(Decoder& decoder, Bytes header, Bytes payload) {
  const uint8_t kind = header[1];
  const uint64_t checksum = field(header, 20, 8);
  try {
    Data original = decoder.decode_payload(kind, payload, field(header, 4, 4));
    const bool right = checksum == xxh3(original, field(header, 12, 8));
    require(right || needs_base(kind), "wrong checksum");
    require(right, "the base has other bytes", Fault::base);
    return original;
  } catch (const Refusal& refusal) {
    require(refusal.fault != Fault::base || passes_body_check(payload, checksum), "wrong body check");
    throw;
  }
}

void read_block(Decoder& decoder, Input& input, Frame& frame) {
  require(input.peek(1)[0] == 0xB7, "a record does not start with B7");
  const uint8_t kind = input.peek(2)[1];
  require(kind < 0x40 || kind >= 0x80, "neither a block nor the end mark");
  const Bytes header = input.take(32);
  require(passes_check(header, 4), "wrong block header check");
  const bool metadata = kind >= 0x80;

  const uint64_t original_size = field(header, 4, 4);
  const uint64_t payload_size = field(header, 8, 4);
  const uint64_t offset = field(header, 12, 8);
  require_tag(frame, header);
  if (metadata) {
    require(original_size == 0, "metadata has an original size");
    require(payload_size <= kLargestBlock, "metadata has more than 2^26 bytes");
  } else {
    require(original_size >= 1, "a data block is empty");
    require(original_size <= kLargestBlock, "a block has more than 2^26 bytes");
    require(payload_size <= original_size, "a payload is larger than its original");
    require(kind != kStored || payload_size == original_size, "the sizes of a stored block differ");
  }
  require(offset == frame.content.size(), "wrong offset");

  const Bytes payload = input.take(payload_size);
  require(metadata || is_known(kind), "unknown kind", Fault::unsupported);
  if (metadata) {
    require(field(header, 20, 8) == xxh3(payload, offset), "wrong checksum");
  } else {
    append(frame.content, restore(decoder, header, payload));
  }
  frame.block_headers.push_back(header);
}

// Returns the index hash.
uint64_t read_index(Input& input, const Frame& frame) {
  uint64_t hash = 0;
  for (const Bytes header : frame.block_headers) {
    const Bytes entry = input.take(12);
    require(field(entry, 0, 4) == field(header, 4, 4), "wrong original size in the index");
    require(field(entry, 4, 4) == field(header, 8, 4), "wrong payload size in the index");
    require(field(entry, 8, 4) == field(header, 28, 4), "wrong header check in the index");
    hash = xxh3(entry, hash);
  }
  return hash;
}

Data read_frame(Decoder& decoder, Input& input) {
  const size_t before = input.rest().size();
  Frame frame;
  read_frame_header(input);
  while (!starts_like(input, kEndMark)) read_block(decoder, input, frame);
  input.take(kEndMark.size());
  const uint64_t index_hash = read_index(input, frame);

  const Bytes footer = input.take(36);
  require(footer[0] == 0xB7 && footer[1] == 0x46, "no footer follows the index");
  require(passes_check(footer, 4), "wrong footer check");
  require_tag(frame, footer);
  require(field(footer, 4, 4) == static_cast<uint32_t>(index_hash), "wrong index check");
  require(field(footer, 8, 8) == frame.block_headers.size(), "wrong block count");
  require(field(footer, 16, 8) == before - input.rest().size(), "wrong frame size");
  require(field(footer, 24, 8) == frame.content.size(), "wrong content size");
  return frame.content;
}

}  // namespace

Data Decoder::decode_file(Bytes file) {
  Input input(file, "the input ends too early", Fault::truncated);
  require(starts_like(input, kMagic), "no magic", Fault::not_this_format);
  Data content;
  do {
    require(starts_like(input, kMagic), "what follows a frame is not a frame");
    const Data frame = read_frame(*this, input);
    content.insert(content.end(), frame.begin(), frame.end());
  } while (std::ranges::any_of(input.rest(), [](uint8_t byte) { return byte != 0; }));
  return content;
}

}  // namespace plain
