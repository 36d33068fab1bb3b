// The block decoder with no check in the way. Every kernel and the plain decoder must agree.
#include <optional>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "format/golden.hpp"
#include "fuzz/block_input.hpp"
#include "fuzz/expect.hpp"
#include "reference/base.hpp"
#include "support/guarded.hpp"

namespace {

using frames::Data;
using hfb::block::Kind;
using Outcome = std::optional<Data>;
using Side = samples::Guarded::Side;

Outcome by_the_document(Kind kind, const Data& payload, size_t size) {
  static plain::Decoder decoder(golden::base());
  try {
    return decoder.decode_payload(static_cast<uint8_t>(kind), payload, size);
  } catch (const plain::Refusal&) {
    return std::nullopt;
  }
}

// Only a block against a base is held to the checksum, since its decoder gives nothing without one.
Outcome by_kernel(const hfb::kernels::Kernel& kernel, Kind kind, hfb::Bytes payload, uint64_t checksum,
                  hfb::MutableBytes out) {
  static const auto base = hfb::reference::open_base(std::string(golden::kBaseFolder));
  // Bytes that the last kernel left must not stand in for any that this one fails to write.
  std::fill(out.begin(), out.end(), 0xA7);
  try {
    if (hfb::block::needs_base(kind)) {
      hfb::block::Decoder().restore(kernel, kind, payload, 0, checksum, base.get(), out);
    } else {
      const uint64_t sum = hfb::block::Decoder().decode(kernel, kind, payload, 0, out);
      expect(sum == XXH3_64bits(out.data(), out.size()), "the checksum is that of the output");
    }
    return Data(out.begin(), out.end());
  } catch (const hfb::Failure&) {
    return std::nullopt;
  }
}

std::optional<size_t> described_size(Kind kind, hfb::Bytes payload, size_t size) {
  try {
    size_t total = 0;
    hfb::block::describe(kind, payload, size, [&](const char*, size_t length) { total += length; });
    return total;
  } catch (const hfb::Failure&) {
    return std::nullopt;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  if (length < block_input::kHeaderSize || length > block_input::kSizeMask) return 0;
  const Data input(data, data + length);
  const size_t size = block_input::original_size(input);
  if (size == 0) return 0;
  const auto kind = static_cast<Kind>(block_input::kind(input));
  Data payload = frames::slice(input, block_input::kHeaderSize);
  if (hfb::block::needs_base(kind)) sealing::mend_tail(payload, 0);

  const Outcome expected = by_the_document(kind, payload, size);
  const uint64_t checksum = expected ? sealing::checksum_of(*expected) : 0;
  static const samples::Guarded source(block_input::kSizeMask);
  static const samples::Guarded output(block_input::kSizeMask);
  const Side side = input[3] < 128 ? Side::end : Side::start;
  const hfb::Bytes guarded = source.hold(payload, 0, side);
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    expect(by_kernel(*kernel, kind, guarded, checksum, output.room(size, side)) == expected,
           "each kernel agrees with the plain decoder");
  }
  const std::optional<size_t> described = described_size(kind, guarded, size);
  expect(!expected || described == size, "a payload that decodes is described in full");
  return 0;
}
