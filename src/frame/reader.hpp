// Reads the content of all frames in pieces of any size. Nothing runs between calls.
#pragma once

#include "frame/frame_parser.hpp"

namespace hfb::frame {

class Reader {
 public:
  Reader(const hufblock_source& source, const Config& config);

  // Waits for a stream, on the calling thread, only while it has nothing to give.
  size_t read(MutableBytes dst);

 private:
  size_t decode_into(MutableBytes room);

  const Config config_;
  io::Source source_;
  io::Cursor cursor_;
  FrameParser parser_{cursor_};
  Context own_context_;

  size_t batch_size_ = 0;  // for reads too small to decode into; found when the second block is wanted
  Buffer buffer_;
  Bytes decoded_;  // not yet given
  std::exception_ptr error_;
  std::atomic<bool> busy_ = false;
};

}  // namespace hfb::frame
