// The seeds of base_search_fuzzer.cpp: each kind of base, with its halves swapped and changed in each way.
#include "fuzz/seed_folder.hpp"

namespace {

std::vector<std::vector<uint8_t>> rearrangements() {
  std::vector<std::vector<uint8_t>> seeds;
  for (uint8_t kind = 0; kind < 6; ++kind) {
    for (const uint8_t change : {9, 10, 11, 12}) {
      const auto make = static_cast<uint8_t>(0x80 + kind);
      const auto take = static_cast<uint8_t>(0x80 + change);
      // Only some inputs run at their full size, so each comes with several sizes of block.
      for (uint8_t block = 200; block < 206; ++block) {
        seeds.push_back({block, 2, make, 180, 1, 0, 0, make, 180,  2,   0, 0, take, 150,
                         128,   0, 34,   6,   3, 0, 4, 0,    take, 150, 0, 0, 2});
      }
    }
  }
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, rearrangements); }
