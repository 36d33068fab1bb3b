// Any safetensors header, on either side: its tensors are sound or absent, and the file comes back byte for byte.
//
// An input is the JSON of the base's header, a line feed, and that of the new file's. Both get the same data.
#include "fuzz/expect.hpp"
#include "reference/checkpoints.hpp"
#include "reference/safetensors.hpp"

using namespace harness;

namespace {

void check_tensors(const Data& file) {
  hfb::reference::SafetensorsHeader header;
  header.feed(file);
  uint64_t end = header.end();
  for (const auto& tensor : header.tensors(file.size())) {
    expect(end <= tensor.begin && tensor.begin < tensor.end && tensor.end <= file.size(), "tensors are in order");
    expect((tensor.end - tensor.begin) % tensor.element.width() == 0, "a tensor has whole elements");
    end = tensor.end;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const Data kOld = checkpoints::weights(4500, 2, 1);
  static const Data kNew = checkpoints::nudged(kOld, 2, 4, 50);
  static Context context;
  const std::string text(data, data + size);
  const size_t split = text.find('\n');
  const Data old = checkpoints::with_header(text.substr(0, split), kOld);
  const Data content = checkpoints::with_header(text.substr(split + 1), kNew);
  check_tensors(old);
  check_tensors(content);
  check_tensors(Data(data, data + size));

  const Base base(Source::memory(old), "old");
  const Options options{.threads = 1, .block_size = 4097, .context = &context, .base = &base};
  const Outcome file = packed(Source::memory(content), options);
  expect(packed(stream_of(content, 1 + size % 997), options).gave(file.output), "a pipe gives the same archive");
  expect(unpacked(Source::memory(file.output), options).gave(content), "the file comes back");
  return 0;
}
