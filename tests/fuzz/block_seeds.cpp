// The block fuzzer's seeds: the golden files' payloads, which reach every rule, and what the encoder writes.
#include "format/golden.hpp"
#include "format/shapes.hpp"
#include "fuzz/block_input.hpp"
#include "fuzz/seed_folder.hpp"

namespace {

using frames::Data;
using hufblock::Filter;

std::vector<Data> files() {
  std::vector<Data> all;
  for (const golden::File& file : golden::files()) all.push_back(file.bytes);
  for (unsigned shape = 0; shape < shapes::kShapeCount; ++shape) {
    for (const uint32_t level : {1, 3, 6, 9}) {
      all.push_back(hufblock::compress(shapes::make(shape, 1500 * level, level), {.threads = 1, .level = level}));
    }
  }
  for (const Filter filter : {Filter::planes, Filter::floats, Filter::delta}) {
    for (const uint32_t width : {1, 2, 4, 8}) {
      const Data data = frames::join({samples::walk(2400, width, 20, 2), samples::scattered(8000, 40 * width, 3)});
      all.push_back(hufblock::compress(data, {.threads = 1, .filter = filter, .width = width}));
    }
  }
  return all;
}

std::vector<Data> block_seeds() {
  std::vector<Data> seeds;
  for (const Data& file : files()) {
    for (const Data& record : frames::blocks_of(file)) {
      const Data input = block_input::of(sealing::Payload(record));
      // Longer inputs would slow every run, since the longest seed sets the length of mutations.
      if (!input.empty() && input.size() <= 8192) seeds.push_back(input);
    }
  }
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, block_seeds); }
