// Any rearrangement of a base: the content comes back, and its archive depends on nothing else.
//
// An input is two bytes of options and then steps of five bytes. A step adds something new to the base, or adds a part
// of the base to the content, perhaps changed.
#include "fuzz/expect.hpp"
#include "fuzz/sampling.hpp"
#include "reference/checkpoints.hpp"
#include "support/text.hpp"

using namespace harness;

namespace {

constexpr size_t kStepSize = 5;
constexpr size_t kMostBytes = 200000;

Data fresh(uint8_t kind, size_t size, uint8_t seed) {
  if (kind < 3) return checkpoints::weights(size >> (kind + 1), size_t{2} << kind, seed);
  if (kind == 3) return samples::log_lines(size, seed);
  if (kind == 4) return samples::uniform(size, seed);
  const Data pattern = samples::uniform(1 + seed % 40, seed, 1 + seed);
  Data data(size);
  for (size_t i = 0; i < size; ++i) data[i] = pattern[i % pattern.size()];
  return data;
}

void take_step(const uint8_t* step, size_t divisor, Data& old, Data& content) {
  const size_t size = (size_t{step[1]} << step[0] / 16 % 9) / divisor;
  const uint8_t kind = step[0] % 16;
  if (kind < 6) return frames::append(old, fresh(kind, size, step[2]));
  if (kind == 6) return frames::append(content, fresh(step[3] % 6, size, step[2]));
  const size_t from = old.size() * step[2] / 256 / 8 * 8 + step[3];
  const Data part = frames::slice(old, from, from + size);
  if (kind == 7) return frames::append(old, part);
  const size_t width = size_t{1} << kind % 4;
  const unsigned percent = kind < 12 ? 100 : step[4] / 32;
  frames::append(content, checkpoints::nudged(part, width, uint64_t{1} << step[4] % (8 * width), percent));
}

// Declares the first `size` bytes to be two tensors, so that the search starts from their partners in the base.
Data as_checkpoint(const Data& data, size_t size) {
  return frames::join({checkpoints::safetensors({{"a", frames::slice(data, 0, size / 2)},
                                                 {"b", frames::slice(data, size / 2, size), "F32", 4}}),
                       frames::slice(data, size)});
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static Context context;
  if (size < 2) return 0;
  // Some searches need tens of KiB, but most runs are scaled down, to be quick.
  samples::Random dice = dice_of(data, size);
  const size_t divisor = dice.below(6) == 0 ? 1 : 16;
  Data old;
  Data content;
  for (size_t at = 2; at + kStepSize <= size && old.size() + content.size() < kMostBytes / divisor; at += kStepSize) {
    take_step(data + at, divisor, old, content);
  }
  if (dice.below(8) == 0) {
    const size_t shared = std::min(old.size(), content.size()) / 8 * 8;
    old = as_checkpoint(old, shared);
    content = as_checkpoint(content, shared);
  }

  const Base base(Source::memory(old), "old");
  Options options{.threads = 1,
                  .block_size = 4096U + 523U * data[0],
                  .context = &context,
                  .level = 1U + data[1] % 4,
                  .base = &base};
  const Outcome file = packed(Source::memory(content), options);
  expect(file.output.size() <= compress_bound(content.size()), "the archive is within the bound");
  expect(unpacked(Source::memory(file.output), options).gave(content), "the content comes back");

  if (dice.below(4) != 0) return 0;
  const Data archive = compress(old, {.threads = 1, .block_size = 20000, .level = 1});
  const Base packed_base(Source::memory(archive), "old");
  options.base = &packed_base;
  options.kernel = "portable";
  expect(packed(stream_of(content, 9973), options).gave(file.output),
         "a pipe, another kernel and a packed base give the same archive");
  return 0;
}
