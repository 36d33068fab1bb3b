// The decoders that read from the front agree with each other and the plain decoder on any input, as does salvage.
#include "api/harness.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/reseal.hpp"

using namespace harness;

namespace {

constexpr size_t kMaxOutput = 1 << 17;

void check_salvage(const Salvaged& rescue, const Outcome& strict) {
  expect(rescue.output.size() <= kMaxOutput, "salvage keeps to max_output");
  if (strict.status == HUFBLOCK_OK) expect(rescue.gave(strict.output), "salvage of an intact file gives its content");
  if (rescue.status != HUFBLOCK_OK) return;
  expect(rescue.damaged == (strict.status != HUFBLOCK_OK), "salvage finds damage exactly when decoding does");
  uint64_t end = 0;
  for (const auto& [offset, length] : rescue.lost) {
    expect(rescue.damaged && offset >= end, "lost ranges are in order");
    end = length == HUFBLOCK_UNKNOWN_LENGTH ? offset : offset + length;
    expect(end <= rescue.output.size(), "lost ranges are within the output");
    expect(frames::slice(rescue.output, offset, end) == Data(end - offset), "lost ranges are zeros");
  }
}

void check_by_the_document(const Data& file, const Outcome& strict) {
  // The plain decoder has no limit of its own, so it gets only what the library has read to its end or its fault.
  if (strict.status == HUFBLOCK_ERROR_LIMIT) return;
  static plain::Decoder decoder(golden::base());
  const std::string expected = strict.status == HUFBLOCK_OK ? readers::good(strict.output) : "";
  const readers::Outcome outcome = readers::plainly(file, decoder);
  expect((outcome.message.empty() ? outcome.result : "") == expected, "the plain decoder agrees");
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  return reseal::mutate(data, size, max_size, seed);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Data file(data, data + size);
  if (size != 0 && file[0] == 'H') return 0;  // HFMN has a fuzzer of its own
  static Context context;
  const Options options{.threads = 1, .max_output = kMaxOutput, .context = &context, .base = &reseal::base()};

  const Outcome strict = unpacked(Source::memory(file), options);
  const Outcome one_shot = attempt([&](Data& output) {
    static Data buffer(kMaxOutput);
    output = frames::slice(buffer, 0, decompress_into(file, buffer, options));
  });
  expect(one_shot.status == strict.status && one_shot.gave_prefix_of(strict.output), "the one-shot call agrees");
  for (const Outcome& other :
       {unpacked(stream_of(file, 1 + size % 97), options), read_in_pieces(random_of(file), 1000 + size, options),
        pushed(file, 1 + size % 89, 1000 + size, options)}) {
    expect(other.status == strict.status && other.output == strict.output, "every source and reader agrees");
  }
  check_by_the_document(file, strict);
  check_salvage(salvaged(Source::memory(file), options), strict);
  check_salvage(salvaged(stream_of(file, 1 + size % 97), options), strict);
  return 0;
}
