// Turns stretches of a block into filtered segments.
#pragma once

#include "codec/arrays/records.hpp"

namespace hfb::filter {

// Its scratch memory is kept from block to block. Between calls it knows how much of the block the payload holds, so
// that the caller can put segments of its own between those written here.
class SegmentEncoder {
 public:
  // `planes` has been started for the block. The arguments must last until the next call.
  void start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                   huffman::PayloadWriter& out);

  // Codes the bytes up to `end` that have not been dealt with. It may leave a few, such as those of a split
  // element, for the next call, and it passes over bytes that do not shrink.
  void encode(Choice choice, size_t end);
  void encode(const Plan& plan, size_t end);

  // The one that the plans use, so that a search need not build it again.
  Dictionary& dictionary() { return records_.dictionary(); }

  // Makes the payload hold the block up to `end`, by storing what it lacks.
  void store_up_to(size_t end);

  // The caller has itself made the payload hold the block up to `end`, with a segment that needs the extended kind.
  void skip_to(size_t end) { go_to({end, end, true}); }

  // For a caller that takes back what was written.
  struct Progress {
    size_t passed;
    size_t written;
    bool used_extensions;
  };
  [[nodiscard]] Progress progress() const { return {passed_, written_, used_extensions_}; }
  void go_to(Progress to) { passed_ = to.passed, written_ = to.written, used_extensions_ = to.used_extensions; }

  // How many original bytes have been coded or passed over, and how many of those the payload holds.
  [[nodiscard]] size_t passed() const { return passed_; }
  [[nodiscard]] size_t written() const { return written_; }

  // Whether a segment of this block needs the extended kind.
  [[nodiscard]] bool used_extensions() const { return used_extensions_; }

 private:
  void encode_unfiltered(size_t start, Bytes bytes);
  void encode_filtered(size_t start, const SegmentHeader& segment);
  void begin_segment(size_t start, const SegmentHeader& segment);

  const kernels::Kernel* kernel_ = nullptr;
  Bytes block_;
  huffman::PlaneEncoder* planes_ = nullptr;
  huffman::PayloadWriter* out_ = nullptr;
  RecordEncoder records_;
  size_t passed_ = 0;
  size_t written_ = 0;
  bool used_extensions_ = false;
  size_t noisy_planes_ = 0;  // a guess that affects only the time, so it is kept from block to block
  Buffer plane_room_;
};

}  // namespace hfb::filter
