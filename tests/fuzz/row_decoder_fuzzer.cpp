// The row decoder, on any streams. Every kernel and the plain decoder must refuse them, or give the same text.
#include <optional>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "format/plain_decoder.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/row_streams.hpp"
#include "kernels/dispatch.hpp"
#include "support/guarded.hpp"

namespace {

using frames::Data;
using Outcome = std::optional<Data>;

Outcome by_the_document(const Data& payload, size_t size) {
  try {
    return plain::Decoder().decode_payload(plain::kRows, payload, size);
  } catch (const plain::Refusal&) {
    return std::nullopt;
  }
}

Outcome by_kernel(const hfb::kernels::Kernel& kernel, const Data& payload, hfb::MutableBytes out) {
  // The decoder is kept, as in a context, so what a refused block leaves in it must not harm the next.
  static hfb::block::Decoder decoder;
  std::ranges::fill(out, 0xA7);
  try {
    decoder.decode(kernel, static_cast<hfb::block::Kind>(plain::kRows), payload, 0, out);
    return Data(out.begin(), out.end());
  } catch (const hfb::Failure&) {
    return std::nullopt;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  if (length < row_streams::kSizeBytes) return 0;
  const Data input(data, data + length);
  const size_t size = row_streams::original_size(input);
  if (size == 0) return 0;
  const Data payload = row_streams::payload_of(input);
  const Outcome expected = by_the_document(payload, size);

  using Side = samples::Guarded::Side;
  static const samples::Guarded output(row_streams::kLargestSize);
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    expect(by_kernel(*kernel, payload, output.room(size, length % 4 == 0 ? Side::start : Side::end)) == expected,
           "each kernel agrees with the plain decoder");
  }
  return 0;
}
