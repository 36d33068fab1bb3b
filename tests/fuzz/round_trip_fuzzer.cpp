// Any content comes back exactly, with any options, and every kernel and way of writing gives the same bytes.
#include <optional>

#include "api/harness.hpp"
#include "format/plain_decoder.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/recipe.hpp"
#include "kernels/dispatch.hpp"

using namespace harness;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < recipe::kChoiceCount) return 0;
  const Data input(data, data + size);
  const Data content = recipe::content(input);
  const Data old = recipe::base(input, content);
  Options options = recipe::options(input);
  const Data kept = recipe::packs_base(input) ? compress(old, {.threads = 1, .block_size = 5000}) : old;
  std::optional<Base> base;
  // Content that starts like hufblock data would be opened as such.
  if (!old.empty() && old[0] != 0xB7 && old[0] != 'H') options.base = &base.emplace(Source::memory(kept), "old");

  static Context context;
  options.context = &context;
  const Data file = compress(content, options);
  plain::Decoder decoder(plain::Base{{"old", old}});
  expect(decoder.decode_file(file) == content, "the plain decoder restores the content");
  expect(!options.compat || decoder.features().empty(), "compat uses nothing that is new");
  for (const BaseName& needed : inspect(Source::memory(file)).bases) {
    expect(base && needed.name == "old" && needed.size == old.size(), "a file names only the base that it was given");
  }

  options.context = nullptr;
  for (const auto* kernel : hfb::kernels::available()) {
    options.kernel = hfb::kernels::name_of(*kernel);
    expect(written(content, 1 + 37 * input[recipe::kPieceSize], options).gave(file),
           "a writer with no context gives the same bytes on every kernel");
    expect(decompress(file, options) == content, "the content comes back");
  }
  return 0;
}
