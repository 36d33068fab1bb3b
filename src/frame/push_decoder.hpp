// Decodes frames from pieces that the caller pushes, on the calling thread. It never waits for input.
#pragma once

#include "frame/frame_parser.hpp"

namespace hfb::frame {

class PushDecoder {
 public:
  explicit PushDecoder(const Config& config);

  // hufblock.h describes both.
  hufblock_decoded decode(Bytes src, MutableBytes dst);
  void finish();

 private:
  hufblock_decoded advance(MutableBytes dst);
  bool pull();
  void decode_block(const Place& place, uint8_t* dst);
  static int read_offered(void* self, void* buffer, size_t capacity, size_t* got);

  const Config config_;
  // The parser reads from a stream whose callback hands out `offered_`. We offer no more than the parser needs, so that
  // no byte beyond the end of a frame is taken. Until finish(), we let it read only when something is offered, because
  // an empty read would mean the end of the input.
  Bytes pushed_;  // what is left of this call's input
  Bytes offered_;
  io::Source source_;
  io::Cursor cursor_{source_};
  FrameParser parser_{cursor_};

  block::Decoder decoder_;
  Buffer buffer_;  // for a block that the caller has no room for
  Bytes decoded_;  // not yet given
  bool finished_ = false;
  std::exception_ptr error_;
  std::atomic<bool> busy_ = false;
};

}  // namespace hfb::frame
