// Reads the payload of a block that is coded against a base. A decoder serves one thread at a time.
#pragma once

#include "codec/against_base/layout.hpp"
#include "codec/payload_decoder.hpp"
#include "codec/planes/plane_decoder.hpp"

namespace hfb::block {

class AgainstBaseDecoder {
 public:
  explicit AgainstBaseDecoder(PayloadDecoder& payloads) : payloads_(payloads) {}

  // Fills `dst` exactly, and checks it against the block's checksum. `base` may be null. For any payload it stays
  // inside both spans. Throws Failure: base if the payload is intact and the base is to blame, and otherwise corrupt.
  void restore(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, uint64_t expected_checksum,
               const Base* base, MutableBytes dst);

 private:
  void decode(const kernels::Kernel& kernel, BasePayload& payload, MutableBytes dst, Checksum& checksum);
  void add_differences(const kernels::Kernel& kernel, const BaseStretch& stretch, huffman::PayloadReader& in,
                       MutableBytes dst, Checksum& checksum);

  PayloadDecoder& payloads_;
  huffman::PlaneDecoder planes_;
  Buffer base_room_;
  Buffer plane_room_;
  std::vector<const BaseFile*> files_;
};

// Reports the stretches of a block of `size` original bytes. It needs no base. Throws Failure (corrupt).
void describe_against_base(Kind kind, Bytes payload, size_t size, const MethodListener& listener);

}  // namespace hfb::block
