// Decodes blocks that may be damaged.
#pragma once

#include <optional>

#include "frame/config.hpp"
#include "frame/place.hpp"

namespace hfb::salvage {

inline frame::Place place_of(const container::BlockHeader& header) {
  return {.frame_offset = header.offset, .entry = header.entry, .tag = header.tag};
}

class BlockChecker {
 public:
  explicit BlockChecker(const frame::Config& config) : config_(config) {}

  // The original bytes, which last until the next call, or nothing if the block is damaged. Any other failure, such as
  // a wrong base, is thrown: zeros would hide it.
  std::optional<Bytes> decode(const frame::Place& place, Bytes record) {
    config_.check_output(place.entry.original_size);
    const MutableBytes original = buffer_.take(place.entry.original_size);
    try {
      frame::decode_record(*config_.kernel, decoder_, place, record, original.data(), config_.base);
    } catch (const Failure& failure) {
      if (failure.status() != HUFBLOCK_ERROR_CORRUPT && failure.status() != HUFBLOCK_ERROR_TRUNCATED) throw;
      return std::nullopt;
    }
    return original;
  }

  // Whether the payload is known to be as it was written. The block may yet turn out to be part of a stored file, so
  // its kind and its base are no errors here.
  bool is_intact(const container::BlockHeader& header, Bytes record) {
    if (!header.is_metadata() && !block::is_known_kind(header.kind)) return false;
    try {
      return decode(place_of(header), record).has_value();
    } catch (const Failure& failure) {
      // A base is blamed only for an intact payload.
      if (failure.status() != HUFBLOCK_ERROR_BASE) throw;
      return true;
    }
  }

 private:
  const frame::Config& config_;
  block::Decoder decoder_;
  Buffer buffer_;
};

}  // namespace hfb::salvage
