// Where a block is, and how one block's record becomes checked original bytes.
#pragma once

#include <string>

#include "block/block.hpp"
#include "codec/against_base/base.hpp"
#include "container/format.hpp"

namespace hfb::frame {

struct Place {
  uint64_t number = 0;          // how many data blocks come before it in the input
  uint64_t position = 0;        // of its header in the input
  uint64_t content_offset = 0;  // of its original bytes in the content of all frames
  uint64_t frame_offset = 0;    // the same within its own frame
  container::IndexEntry entry;
  uint16_t tag = 0;

  [[nodiscard]] uint64_t end() const { return position + entry.record_size(); }
  [[nodiscard]] uint64_t content_end() const { return content_offset + entry.original_size; }
  [[nodiscard]] bool is_metadata() const { return entry.original_size == 0; }
  [[nodiscard]] bool is_described_by(const container::BlockHeader& header) const {
    return header.entry == entry && header.offset == frame_offset && header.tag == tag;
  }
};

// Such as "bytes 8-39".
std::string byte_range(uint64_t first, uint64_t size);

// Throws Failure with the block's number and byte ranges before `cause`.
[[noreturn]] void fail_at(const Place& place, hufblock_status status, const std::string& cause);
[[noreturn]] void fail_cut_short(const Place& place);

// `record` is the block's header and payload, or as much of them as the input has. All three throw Failure.
void decode_record(const kernels::Kernel& kernel, block::Decoder& decoder, const Place& place, Bytes record,
                   uint8_t* dst, const block::Base* base = nullptr);
void describe_record(const Place& place, Bytes record, const std::function<void(const char*, size_t)>& run);
// Returns the files that a metadata block names, if it is the list of a base, and otherwise none.
std::vector<block::BaseName> bases_in_record(const kernels::Kernel& kernel, const Place& place, Bytes record);

}  // namespace hfb::frame
