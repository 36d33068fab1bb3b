// Ranged reads stay inside any input, and give the bytes that decoding from the front gives.
#include "api/harness.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/reseal.hpp"
#include "support/samples.hpp"

using namespace harness;

namespace {

// A listing reads the list of a base's files, which decoding skips, so it may refuse a file that decodes.
void check_listings(const Data& file, const Outcome& strict) {
  for (const Source& source : {Source::memory(file), stream_of(file)}) {
    status_of([&] {
      const Totals totals = inspect(source, {.threads = 1}).totals;
      expect(strict.status != HUFBLOCK_OK || totals.original_size == strict.output.size(), "a listing has the size");
    });
  }
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  return reseal::mutate(data, size, max_size, seed);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Data file(data, data + size);
  if (size != 0 && file[0] == 'H') return 0;  // HFMN has no ranged reads
  const Options options{.threads = 1, .max_output = 1 << 18, .base = &reseal::base()};
  const Outcome strict = unpacked(Source::memory(file), options);

  const Status status = status_of([&] {
    const Archive archive(size % 2 == 0 ? Source::memory(file) : random_of(file), options);
    expect(decompressed_size(file) == archive.size(), "both sizes from the index agree");
    if (strict.status == HUFBLOCK_OK) expect(archive.size() == strict.output.size(), "the index has the real size");
    if (archive.size() > options.max_output) return;

    samples::Random random(XXH3_64bits(data, size));
    for (int i = 0; i < 4; ++i) {
      const size_t offset = random.below(archive.size() + 2);
      const size_t length = random.below(archive.size() + 2) >> random.below(8);
      const Outcome read = attempt([&](Data& output) {
        output.resize(length);
        output.resize(archive.read(offset, output));
      });
      const Outcome streamed = attempt([&](Data& output) { archive.extract(offset, length, into(output)); });
      if (read.status == HUFBLOCK_OK && streamed.status == HUFBLOCK_OK) {
        expect(read.output == streamed.output, "read and extract agree");
      }
      if (strict.status == HUFBLOCK_OK) {
        const Data wanted = frames::slice(strict.output, offset, offset + length);
        expect(read.gave(wanted) && streamed.gave(wanted), "a range is that part of the content");
      }
    }
    uint64_t described = 0;
    archive.describe([&](const char*, uint64_t length) { described += length; });
    if (strict.status == HUFBLOCK_OK) expect(described == archive.size(), "the runs cover the content");
  });
  expect(status == HUFBLOCK_OK || strict.status != HUFBLOCK_OK, "what decodes also opens");
  check_listings(file, strict);
  return 0;
}
