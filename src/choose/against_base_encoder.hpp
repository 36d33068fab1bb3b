// Codes a block against a base, and keeps that only if it is worth depending on the base. An encoder serves one thread
// at a time.
#pragma once

#include "choose/payload_encoder.hpp"
#include "search/base/stretch_finder.hpp"

namespace hfb::block {

class AgainstBaseEncoder {
 public:
  struct Result {
    Kind kind;
    size_t size;           // of the payload
    size_t from_base = 0;  // the original bytes that are not coded alone
    size_t saved = 0;      // about how much larger the payload would be without the base
  };

  // It uses `payloads` for what is coded alone.
  explicit AgainstBaseEncoder(PayloadEncoder& payloads);

  // Codes `src`, which starts at `offset` in the content. If the base is of no use, it gives a payload of another kind
  // where it had to make one to know, and otherwise nothing. Either way all of `src` is added to `checksum`, and any of
  // `dst`, which is as long as `src`, may be overwritten.
  std::optional<Result> encode(const kernels::Kernel& kernel, const Settings& settings, Alignment& alignment, Bytes src,
                               uint64_t offset, MutableBytes dst, Checksum& checksum);

 private:
  // What the base covers: all bytes, and those that are not blank.
  struct Cover {
    size_t size = 0;
    size_t filled = 0;
  };
  struct Part {
    Bytes bytes;
    size_t filled_so_far;
  };

  Cover measure_cover();
  search::Estimate estimate_cover(const Cover& cover, size_t cost);
  search::Estimate estimate_alone(Bytes sample, const Settings& settings);

  PayloadEncoder& payloads_;
  AgainstBaseWriter writer_;
  StretchFinder finder_;
  Buffer alone_room_;
  Buffer sample_room_;
  std::vector<Part> parts_;  // of the cover

  // The block that is being encoded.
  const kernels::Kernel* kernel_ = nullptr;
  const Settings* settings_ = nullptr;
  Bytes src_;
  bool has_matched_ = false;
};

}  // namespace hfb::block
