// Writes the payload of a block against a base, a stretch at a time and in order. It serves one thread at a time.
#pragma once

#include "codec/against_base/layout.hpp"
#include "codec/planes/plane_encoder.hpp"

namespace hfb::block {

class AgainstBaseWriter {
 public:
  // Any of `dst` may be overwritten.
  void start_block(const kernels::Kernel& kernel, const huffman::Tuning& tuning, Bytes src, MutableBytes dst);

  // Positions count from the start of the block. Any bytes that these two calls skip are coded alone.
  void add_same(size_t begin, size_t end, const BaseFile& file, uint64_t base_offset);
  // `base` has the bytes at `base_offset`: whole elements, and no more than kMaxDifferences.
  void add_differences(size_t begin, Bytes base, Element element, const BaseFile& file, uint64_t base_offset);
  [[nodiscard]] kernels::Upcoming& upcoming() { return planes_.upcoming(); }

  // Call this after the last stretch. It gives the size of the payload, not counting the inner payload that will hold
  // the bytes that are coded alone. It gives nothing if no stretch uses the base, or if the payload does not fit.
  std::optional<size_t> close();

  // These are for a closed block.
  [[nodiscard]] std::span<const BaseStretch> stretches() const { return stretches_; }
  // All that is coded alone, end to end, so that it shares tables and matches. It may lie in `room`.
  Bytes gather_alone(Buffer& room) const;
  // Where the inner payload goes.
  [[nodiscard]] MutableBytes inner_room() const;
  // Writes what follows the inner payload, and gives the whole size.
  size_t finish(Kind inner_kind, size_t inner_size, uint64_t block_checksum);

 private:
  void add(size_t begin, BaseStretch stretch, const BaseFile& file);
  void add_alone_up_to(size_t end);

  huffman::PlaneEncoder planes_;
  Buffer plane_room_;

  const kernels::Kernel* kernel_ = nullptr;
  Bytes src_;
  MutableBytes dst_;
  huffman::PayloadWriter out_{{}};
  std::vector<BaseStretch> stretches_;
  std::vector<const BaseFile*> files_;
  std::vector<uint8_t> lists_;
  size_t covered_ = 0;  // by the stretches so far
  size_t alone_size_ = 0;
  size_t reserved_ = 0;  // all of `dst_` that the inner payload may not take
};

}  // namespace hfb::block
