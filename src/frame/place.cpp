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
    if (!header->is_metadata() && !block::is_known_kind(header->kind)) {
      throw Failure(HUFBLOCK_ERROR_UNSUPPORTED,
                    "its kind, " + std::to_string(header->kind) + ", needs a newer hufblock");
    }
    use(*header, record.subspan(container::kBlockHeaderSize, place.entry.payload_size));
  } catch (const Failure& failure) {
    // What is wrong with a base says nothing about the block.
    if (failure.status() == HUFBLOCK_ERROR_BASE) throw;
    fail_at(place, failure.status(), failure.what());
  }
}

void check_metadata(const kernels::Kernel& kernel, const container::BlockHeader& header, Bytes payload) {
  if (kernels::checksum(kernel, payload, header.offset) != header.checksum) fail_corrupt("checksum mismatch");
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
  const std::string block = place.is_metadata()
                                ? "the metadata before block " + std::to_string(place.number) + compressed
                                : "block " + std::to_string(place.number) + compressed + ", original " +
                                      byte_range(place.content_offset, place.entry.original_size);
  throw Failure(status, block + ") is " + state + ": " + cause);
}

void fail_cut_short(const Place& place) { fail_at(place, HUFBLOCK_ERROR_TRUNCATED, "the input ends inside it"); }

void decode_record(const kernels::Kernel& kernel, block::Decoder& decoder, const Place& place, Bytes record,
                   uint8_t* dst, const block::Base* base) {
  open_record(place, record, [&](const container::BlockHeader& header, Bytes payload) {
    if (header.is_metadata()) return check_metadata(kernel, header, payload);
    decoder.restore(kernel, static_cast<block::Kind>(header.kind), payload, header.offset, header.checksum, base,
                    {dst, place.entry.original_size});
  });
}

std::vector<block::BaseName> bases_in_record(const kernels::Kernel& kernel, const Place& place, Bytes record) {
  std::vector<block::BaseName> names;
  open_record(place, record, [&](const container::BlockHeader& header, Bytes payload) {
    if (header.kind != container::kBaseListKind) return;
    check_metadata(kernel, header, payload);
    names = block::parse_base_names(payload);
  });
  return names;
}

void describe_record(const Place& place, Bytes record, const std::function<void(const char*, size_t)>& run) {
  open_record(place, record, [&](const container::BlockHeader& header, Bytes payload) {
    if (header.is_metadata()) return;
    block::describe(static_cast<block::Kind>(header.kind), payload, place.entry.original_size, run);
  });
}

}  // namespace hfb::frame
