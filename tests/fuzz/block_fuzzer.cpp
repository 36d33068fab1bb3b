// The block decoder with no checksum in the way. Every kernel and the plain decoder must agree.
#include <optional>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "format/plain_decoder.hpp"
#include "fuzz/block_input.hpp"
#include "fuzz/expect.hpp"
#include "support/guarded.hpp"

namespace {

using Outcome = std::optional<std::vector<uint8_t>>;

Outcome by_the_document(hfb::Bytes payload, size_t size) {
  try {
    return plain::decode_payload(payload, size);
  } catch (const plain::Refusal&) {
    return std::nullopt;
  }
}

Outcome by_kernel(const hfb::kernels::Kernel& kernel, hfb::Bytes payload, size_t size) {
  static const samples::Guarded output(kSizeMask);
  const hfb::MutableBytes out = output.room(size);
  try {
    hfb::block::Decoder().decode(kernel, hfb::block::Kind::coded, payload, 0, out);
    return std::vector<uint8_t>(out.begin(), out.end());
  } catch (const hfb::Failure&) {
    return std::nullopt;
  }
}

std::optional<size_t> described_size(hfb::Bytes payload, size_t size) {
  try {
    size_t total = 0;
    hfb::block::describe(hfb::block::Kind::coded, payload, size, [&](const char*, size_t length) { total += length; });
    return total;
  } catch (const hfb::Failure&) {
    return std::nullopt;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  if (length < kSizeBytes) return 0;
  const size_t size = (data[0] | data[1] << 8 | data[2] << 16) & kSizeMask;
  if (size == 0) return 0;
  const hfb::Bytes payload(data + kSizeBytes, length - kSizeBytes);

  const Outcome expected = by_the_document(payload, size);
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    expect(by_kernel(*kernel, payload, size) == expected, "each kernel agrees with the plain decoder");
  }
  const std::optional<size_t> described = described_size(payload, size);
  expect(!expected || described == size, "a payload that decodes is described in full");
  return 0;
}
