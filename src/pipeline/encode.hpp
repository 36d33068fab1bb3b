// Turns input into the blocks of one frame.
#pragma once

#include "pipeline/context.hpp"
#include "pipeline/sink.hpp"
#include "pipeline/source.hpp"

namespace hfb::pipeline {

// Called for each block on the thread that has just coded it, so from several threads at once. The functions that it
// returns are then called in block order, one at a time. In the frame a block takes container::kBlockOverhead bytes
// more than its payload.
using BlockObserver = std::function<std::function<void()>(Bytes original, block::Kind kind, Bytes payload)>;

class FrameEncoder {
 public:
  // `trailer` is room for the index. All arguments must outlive the encoder.
  FrameEncoder(const Config& config, Sink& sink, std::vector<uint8_t>& trailer,
               const BlockObserver* observer = nullptr);

  // Writes all of `source` as blocks of the configured size, and a last one that may be shorter.
  void add(Source& source, Context& context);
  hufblock_totals finish();

 private:
  class Run;
  void start();
  void seal(Job& job);

  const Config& config_;
  Sink& sink_;
  std::vector<uint8_t>& trailer_;
  const BlockObserver* observer_;
  container::FrameTally tally_;
};

// Writes all of `source` as one frame.
hufblock_totals compress(const Config& config, Source& source, Sink& sink, const BlockObserver* observer = nullptr);

}  // namespace hfb::pipeline
