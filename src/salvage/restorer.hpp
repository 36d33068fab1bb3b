// Writes the content of frames, each from its first offset to its last. A frame's intact index says which blocks belong
// to it. Without one, the blocks' own offsets do, and what they give is unconfirmed unless the footer matches them.
#pragma once

#include "salvage/frames.hpp"
#include "salvage/output.hpp"

namespace hfb::salvage {

// Every method throws Failure for a frame or a block that is intact but cannot be read.
class Restorer {
 public:
  Restorer(const io::Source& source, BlockChecker& checker, Frames& frames, Output& output)
      : source_(source), checker_(checker), frames_(frames), output_(output) {}

  // Writes the blocks that follow on from what has been written. It does nothing if the frame's index has arrived,
  // since finish_frame() then checks the blocks against it.
  void write_ready(Frame& frame);
  // Writes the block of the lowest offset, giving up on any before it. Returns false if there is none.
  bool write_next(Frame& frame);
  // Writes all the rest.
  void finish_frame(Frame& frame);

 private:
  void write_by_index(Frame& frame);
  template <class Wanted>
  bool write_block(Frame& frame, const Wanted& wanted);
  void skip_to(Frame& frame, uint64_t offset);
  void advance(Frame& frame, uint64_t offset);

  const io::Source& source_;
  BlockChecker& checker_;
  Frames& frames_;
  Output& output_;
  Buffer record_;
  uint64_t blocks_written_ = 0;
  uint64_t allowance_used_ = 0;
};

}  // namespace hfb::salvage
