// Writes payloads of every filter and width into the folder that is its argument.
#include "block/block.hpp"
#include "fuzz/block_input.hpp"
#include "support/arrays.hpp"

int main(int argc, char** argv) try {
  using namespace hfb::block;
  using samples::operator+;
  if (argc != 2) return 2;
  Encoder encoder;
  int count = 0;
  for (const FilterChoice filter :
       {FilterChoice::none, FilterChoice::planes, FilterChoice::floats, FilterChoice::delta}) {
    for (const unsigned width : {1U, 2U, 4U, 8U}) {
      for (const samples::Data& data :
           {samples::skewed(700 * width, width), samples::weights(3000, std::max(width, 2U), 1),
            samples::walk(2500, width, 20, 2), samples::scattered(20000, 40 * width, 3),
            samples::uniform(2000, 4, 3 * width) + samples::Data(5000, 9) + samples::uniform(500, 5)}) {
        samples::Data seed(kSizeBytes + data.size());
        const size_t size = data.size();
        std::memcpy(seed.data(), &size, kSizeBytes);
        const Encoded encoded = encoder.encode(hfb::kernels::select(nullptr), {kBestLevel, filter, width}, data, 0,
                                               std::span(seed).subspan(kSizeBytes));
        if (encoded.kind != Kind::coded) continue;
        std::ofstream(std::filesystem::path(argv[1]) / std::to_string(count++), std::ios::binary)
            .write(reinterpret_cast<const char*>(seed.data()), static_cast<std::streamsize>(kSizeBytes + encoded.size));
      }
    }
  }
  return 0;
} catch (const std::exception&) {
  return 1;
}
