// Writes one frame from pieces of any size. Nothing runs between calls.
#pragma once

#include "frame/encode.hpp"

namespace hfb::frame {

class Writer {
 public:
  Writer(const hufblock_sink* sink, const Config& config);

  void write(Bytes bytes);
  void flush();
  void finish();

 private:
  void require_open() const;
  void gather(Bytes bytes);
  void encode(Bytes bytes);
  void encode_pending();

  const Config config_;
  io::Sink sink_;
  Context own_context_;
  std::vector<uint8_t> trailer_;
  FrameEncoder frame_{config_, sink_, trailer_};

  // How many bytes are gathered before they are coded, in whole blocks. The first batch is enough for one thread, and
  // later ones for all of them.
  size_t batch_size_;
  bool batch_size_final_ = false;
  Buffer pending_;
  size_t pending_size_ = 0;
  bool finished_ = false;
  std::exception_ptr error_;
  std::atomic<bool> busy_ = false;
};

}  // namespace hfb::frame
