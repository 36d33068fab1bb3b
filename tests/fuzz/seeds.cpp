// Writes small .hfb files of every shape into a folder, for the fuzzers to start from.
#include <iostream>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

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
  return {empty, text, mixed, compress(ramp, small_blocks), tiny_blocks, nested, join({text, empty, tiny_blocks}),
          ramp};
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: seeds FOLDER");
  int number = 0;
  for (const Data& seed : seeds()) {
    std::ofstream(std::filesystem::path(argv[1]) / ("seed-" + std::to_string(number++)), std::ios::binary)
        .write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
