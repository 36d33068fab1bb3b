// Decodes a series of blocks into a sink. One-shot calls, streams, the Reader and ranged reads all come through here.
#pragma once

#include "frame/context.hpp"
#include "io/sink.hpp"
#include "io/source.hpp"

namespace hfb::frame {

// The blocks to decode, in order.
class BlockFeed {
 public:
  // The next block, or null at the end. Without `wait` it is also null when that would mean waiting for a stream,
  // or when there is an error, which the next call with `wait` then throws.
  virtual const Place* peek(bool wait) = 0;
  // Moves past that block. From a source that cannot seek, its record is read into `record`.
  virtual void take(MutableBytes record) = 0;
  // How many input bytes are known to be left, without waiting.
  [[nodiscard]] virtual uint64_t input_left() const = 0;

 protected:
  ~BlockFeed() = default;
};

struct DecodePlan {
  // The range of the content that is written to the sink. For a sink in memory, it must consist of whole blocks.
  uint64_t begin = 0;
  uint64_t end = UINT64_MAX;
  uint64_t input_begin = 0;  // where progress counts input from
  // Stop, once there is some output, when the next block has not arrived or does not fit a sink in memory.
  bool stop_early = false;
};

// Bytes count as written to `sink` only once they have passed their checksum. After a failure, all the good blocks
// before it have been written.
void decode_blocks(const Config& config, Context& context, io::Source& source, BlockFeed& feed, io::Sink& sink,
                   const DecodePlan& plan);

}  // namespace hfb::frame
