// What the benchmarks run on.
#pragma once

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/arrays.hpp"

namespace bench {

struct Input {
  std::string name;
  samples::Data data;
};

// The files of at least 256 KiB that lie directly in `folder`, by name. With no folder, seeded synthetic data.
inline std::vector<Input> load_inputs(const char* folder) {
  constexpr size_t kSmallest = size_t{256} << 10;
  constexpr size_t kSize = size_t{2} << 20;
  if (folder == nullptr) {
    return {{"skewed", samples::skewed(kSize, 1)},          {"four_symbols", samples::uniform(kSize, 2, 4)},
            {"bfloat16", samples::weights(kSize, 2, 3)},    {"float32", samples::weights(kSize, 4, 4)},
            {"int16_walk", samples::walk(kSize, 2, 99, 5)}, {"sparse", samples::scattered(kSize, 100, 6)}};
  }
  std::vector<Input> inputs;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.is_regular_file() && entry.file_size() >= kSmallest) {
      inputs.push_back({entry.path().filename(), samples::read_file(entry.path())});
    }
  }
  if (inputs.empty()) throw std::runtime_error(std::string(folder) + ": no file of 256 KiB or more");
  std::sort(inputs.begin(), inputs.end(), [](const Input& a, const Input& b) { return a.name < b.name; });
  return inputs;
}

}  // namespace bench
