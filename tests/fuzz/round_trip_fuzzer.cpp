// Any input comes back exactly, with any options, and every kernel and way of writing gives the same bytes.
#include "api/harness.hpp"
#include "container/frames.hpp"
#include "fuzz/expect.hpp"
#include "kernels/dispatch.hpp"

using namespace harness;

// The first bytes choose the options, and how often the rest is repeated to reach larger blocks.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr size_t kChoices = 6;
  if (size < kChoices) return 0;
  static Context context;
  Options options{.threads = 1,
                  .block_size = data[0] < 128 ? 4096U + 129 * data[0] : 0,
                  .effort = static_cast<Effort>(data[1] % 3),
                  .filter = static_cast<Filter>(data[2] % 5),
                  .width = (1U << data[3] % 5) / 2};
  const size_t repeats = data[4] < 240 ? 1 : 4 * (data[4] - 239);
  const Data content = frames::join(std::vector(repeats, Data(data + kChoices, data + size)));

  const Data file = compress(content, options);
  options.context = &context;
  expect(written(content, 1 + 37 * data[5], options).gave(file), "a writer with a used context gives the same bytes");
  for (const auto* kernel : hfb::kernels::available()) {
    options.kernel = hfb::kernels::name_of(*kernel);
    expect(compress(content, options) == file, "every kernel gives the same bytes");
    expect(decompress(file, options) == content, "the content comes back");
  }
  return 0;
}
