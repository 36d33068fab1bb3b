// Writes small .hfb files of every shape into a folder, for the fuzzers to start from.
#include "api/harness.hpp"
#include "container/frames.hpp"
#include "format/golden.hpp"
#include "fuzz/seed_folder.hpp"
#include "support/tables.hpp"

using namespace harness;
using frames::join;

namespace {

std::vector<Data> seeds() {
  const Options small_blocks{.block_size = 4096};
  Data ramp;
  for (uint32_t i = 0; i < 1200; ++i) frames::append(ramp, 100000 + 3 * i, 4);
  const Data empty = compress(Data{});
  const Data text = compress(samples::skewed(700, 1));
  const Data mixed =
      compress(join({samples::uniform(4096, 1, 2), Data(8192, 7), samples::uniform(50, 2)}), small_blocks);
  const Data tiny_blocks = frames::frame({frames::block({1, 2}, 0, 5), frames::block({9}, 2, 5, 0x80),
                                          frames::block({3}, 2, 5), frames::block({4, 5, 6}, 3, 5)});
  const Data nested = frames::frame({frames::block(tiny_blocks, 0, 6), frames::block(empty, tiny_blocks.size(), 6)});
  std::vector<Data> all = {
      empty, text, mixed, compress(ramp, small_blocks), tiny_blocks, nested, join({text, empty, tiny_blocks}), ramp};
  all.push_back(compress(samples::bytes_of_text(samples::saved_as(samples::readings(300, 1)))));
  for (const golden::File& file : golden::files()) {
    if (file.result != "corrupt" && file.bytes.size() <= 600) all.push_back(file.bytes);
  }
  return all;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, seeds); }
