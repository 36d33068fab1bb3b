// Turns input into the blocks of one frame.
#pragma once

#include "frame/base_ledger.hpp"
#include "frame/context.hpp"
#include "io/sink.hpp"
#include "io/source.hpp"
#include "search/base/alignment.hpp"

namespace hfb::frame {

// Called for each block on the thread that has just coded it, so from several threads at once. The functions that it
// returns are then called in block order, one at a time. In the frame a block takes container::kBlockOverhead bytes
// more than its payload.
using BlockObserver = std::function<std::function<void()>(Bytes original, block::Kind kind, Bytes payload)>;

class FrameEncoder {
 public:
  // `trailer` is room for the index. All arguments must outlive the encoder.
  FrameEncoder(const Config& config, io::Sink& sink, std::vector<uint8_t>& trailer,
               const BlockObserver* observer = nullptr);

  // Writes all of `source` as blocks of the configured size, and a last one that may be shorter.
  void add(io::Source& source, Context& context);
  hufblock_totals finish();

 private:
  class Encoding;
  void start();
  void seal(std::span<container::BlockHeader> headers, MutableBytes records);
  void write_base_list();

  const Config& config_;
  io::Sink& sink_;
  std::vector<uint8_t>& trailer_;
  const BlockObserver* observer_;
  std::unique_ptr<block::Alignment> alignment_;  // null without a base
  BaseLedger ledger_;
  block::Encoder spare_encoder_;  // for the blocks that the ledger refuses
  container::FrameTally tally_;
};

// Writes all of `source` as one frame.
hufblock_totals compress(const Config& config, io::Source& source, io::Sink& sink,
                         const BlockObserver* observer = nullptr);

}  // namespace hfb::frame
