// The payload of a block that is coded against a base. Each stretch of the block is the same as in the base, or is
// given by its difference from the base, or is coded alone. An encoder serves one thread at a time.
#pragma once

#include "choose/payload_encoder.hpp"
#include "codec/against_base/layout.hpp"
#include "codec/planes/plane_encoder.hpp"
#include "search/base/difference_chooser.hpp"

namespace hfb::block {

class AgainstBaseEncoder {
 public:
  // It uses `payloads` for what is coded alone.
  explicit AgainstBaseEncoder(PayloadEncoder& payloads) : payloads_(payloads) {}

  // Codes `src`, which starts at `offset` in the content, and returns the payload's size. It gives nothing if the block
  // is better coded without the base. Either way all of `src` is added to `checksum`, and any of `dst`, which is as
  // long as `src`, may be overwritten.
  std::optional<size_t> encode(const kernels::Kernel& kernel, const Settings& settings, Alignment& alignment, Bytes src,
                               uint64_t offset, MutableBytes dst, Checksum& checksum);

  // Of the last payload.
  [[nodiscard]] Kind kind() const { return kind_; }

 private:
  Kind kind_ = Kind::against_base;
  struct Window;

  void encode_window(const Window& window);
  void encode_changed(const Window& window, size_t begin, size_t end);
  void encode_differences(Bytes elements, const uint8_t* base, Element element);
  void add(const Window& window, BaseStretch::Way way, size_t begin, size_t end, Element element = {});
  void add_alone_up_to(size_t end);
  Bytes gather_alone();
  std::optional<size_t> finish_payload(const Settings& settings, MutableBytes dst, BaseTail& tail);
  bool beats_coding_alone(const Settings& settings, size_t payload_size);

  PayloadEncoder& payloads_;
  huffman::PlaneEncoder planes_;
  DifferenceChooser chooser_;
  Buffer base_room_;
  Buffer plane_room_;
  Buffer alone_room_;
  std::vector<Counterpart> counterparts_;
  std::vector<uint8_t> lists_;

  // The block that is being encoded.
  const kernels::Kernel* kernel_ = nullptr;
  Bytes src_;
  huffman::PayloadWriter out_{{}};
  std::vector<BaseStretch> stretches_;
  std::vector<const BaseFile*> files_;
  size_t covered_ = 0;  // by the stretches so far
  size_t alone_size_ = 0;
};

}  // namespace hfb::block
