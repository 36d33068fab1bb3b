// The round-trip fuzzer's seeds: each shape alone, repeated, and against a base, packed or not.
#include "fuzz/recipe.hpp"
#include "fuzz/seed_folder.hpp"

namespace {

using frames::Data;

std::vector<Data> recipes() {
  std::vector<Data> seeds;
  for (uint8_t shape = 0; shape < shapes::kShapeCount; ++shape) {
    for (const uint8_t level : {1, 3, 6, 9}) {
      Data seed(recipe::kChoiceCount);
      seed[recipe::kLevel] = level - 1;
      seed[recipe::kBase] = level == 1 ? 255 - 3 * shape : 0;
      frames::append(seed, {shape, 0x01, 0x30, level});
      if (level == 6) frames::append(seed, {recipe::kRepeat, 0x00, 0x08, 200, recipe::kPatch, 0x10, 0x02, 1});
      seeds.push_back(seed);
    }
  }
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, recipes); }
