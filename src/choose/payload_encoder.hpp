// Writes the payload of a block that needs no base: a series of segments. An encoder serves one thread at a time,
// and keeps its scratch memory from block to block.
#pragma once

#include <memory>
#include <optional>

#include "choose/settings.hpp"
#include "codec/checksum.hpp"
#include "codec/kind.hpp"

namespace hfb::block {

struct Payload {
  size_t size;
  Kind kind;  // the earliest that can hold its segments
};

class PayloadEncoder {
 public:
  PayloadEncoder();
  ~PayloadEncoder();

  // Roughly the most memory that an encoder holds.
  static size_t memory_bound(const Settings& settings, size_t block_size);

  // Codes `src`, which is not empty, and gives nothing unless that takes fewer bytes than `dst` has. Any of `dst` may
  // be overwritten. All of `src` is added to `checksum` either way, unless that is null.
  std::optional<Payload> encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, MutableBytes dst,
                                Checksum* checksum);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace hfb::block
