// Writes row segments.
#pragma once

#include <functional>

#include "codec/planes/payload_writer.hpp"
#include "codec/rows/description.hpp"
#include "codec/rows/plan.hpp"
#include "codec/rows/streams.hpp"

namespace hfb::rows {

// Writes a stream, which is not empty, as ordinary segments.
using StreamCoder = std::function<void(Bytes stream, Content content)>;

// Its scratch memory is kept from block to block.
class SegmentEncoder {
 public:
  // Writes the plan for `size` original bytes. If that would break a limit, it writes nothing and returns false.
  bool encode(const kernels::Kernel& kernel, const Plan& plan, size_t size, Arena& scratch, const StreamCoder& coder,
              huffman::PayloadWriter& out);

 private:
  DescriptionWriter description_;
  StreamDealer streams_;
  Buffer raw_bits_;
};

}  // namespace hfb::rows
