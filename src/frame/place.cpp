#include "frame/place.hpp"

#include "base/failure.hpp"

namespace hfb::frame {
namespace {

// Gives the record's header and payload to `use`, and names the block in any failure.
template <class Use>
void open_record(const Place& place, Bytes record, const Use& use) {
  if (record.size() < place.entry.record_size()) fail_cut_short(place);
  try {
    const auto header = container::parse_block_header(record);
    if (!header) fail_corrupt("its header is damaged");
    if (!place.is_described_by(*header)) fail_corrupt("it is not the block that the index lists here");
    if (!header->is_metadata() && header->kind > static_cast<uint8_t>(block::Kind::coded)) {
      throw Failure(HUFBLOCK_ERROR_UNSUPPORTED,
                    "its kind, " + std::to_string(header->kind) + ", needs a newer hufblock");
    }
    use(*header, record.subspan(container::kBlockHeaderSize, place.entry.payload_size));
  } catch (const Failure& failure) {
    fail_at(place, failure.status(), failure.what());
  }
}

}  // namespace

std::string byte_range(uint64_t first, uint64_t size) {
  return "bytes " + std::to_string(first) + "-" + std::to_string(first + size - 1);
}

void fail_at(const Place& place, hufblock_status status, const std::string& cause) {
  const char* state = status == HUFBLOCK_ERROR_TRUNCATED     ? "truncated"
                      : status == HUFBLOCK_ERROR_UNSUPPORTED ? "unsupported"
                                                             : "corrupt";
  const std::string compressed = " (compressed " + byte_range(place.position, place.entry.record_size());
  const std::string block = place.entry.original_size == 0
                                ? "the metadata before block " + std::to_string(place.number) + compressed
                                : "block " + std::to_string(place.number) + compressed + ", original " +
                                      byte_range(place.content_offset, place.entry.original_size);
  throw Failure(status, block + ") is " + state + ": " + cause);
}

void fail_cut_short(const Place& place) { fail_at(place, HUFBLOCK_ERROR_TRUNCATED, "the input ends inside it"); }

void decode_record(const kernels::Kernel& kernel, block::Decoder& decoder, const Place& place, Bytes record,
                   uint8_t* dst) {
  open_record(place, record, [&](const container::BlockHeader& header, Bytes payload) {
    const uint64_t checksum = header.is_metadata()
                                  ? kernels::checksum(kernel, payload, header.offset)
                                  : decoder.decode(kernel, static_cast<block::Kind>(header.kind), payload,
                                                   header.offset, {dst, place.entry.original_size});
    if (checksum != header.checksum) fail_corrupt("checksum mismatch");
  });
}

void describe_record(const Place& place, Bytes record, const std::function<void(const char*, size_t)>& run) {
  open_record(place, record, [&](const container::BlockHeader& header, Bytes payload) {
    if (header.is_metadata()) return;
    block::describe(static_cast<block::Kind>(header.kind), payload, place.entry.original_size, run);
  });
}

}  // namespace hfb::frame
