// What the benchmarks run on.
#pragma once

#include <algorithm>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/arrays.hpp"

namespace bench {

struct Input {
  std::string name;
  samples::Data data;
};

// The files, and those of at least 256 KiB that lie directly in the folders. With no paths, seeded synthetic data.
inline std::vector<Input> load_inputs(std::span<char* const> paths) {
  constexpr size_t kSize = size_t{2} << 20;
  if (paths.empty()) {
    return {{"skewed", samples::skewed(kSize, 1)},          {"four_symbols", samples::uniform(kSize, 2, 4)},
            {"bfloat16", samples::weights(kSize, 2, 3)},    {"float32", samples::weights(kSize, 4, 4)},
            {"int16_walk", samples::walk(kSize, 2, 99, 5)}, {"sparse", samples::scattered(kSize, 100, 6)}};
  }
  std::vector<Input> inputs;
  const auto add = [&](const std::filesystem::path& file) {
    inputs.push_back({file.filename(), samples::read_file(file)});
  };
  for (const std::string path : paths) {
    if (!std::filesystem::is_directory(path)) {
      if (std::filesystem::file_size(path) < (64 << 10)) throw std::runtime_error(path + ": shorter than 64 KiB");
      add(path);
      continue;
    }
    const size_t before = inputs.size();
    for (const auto& entry : std::filesystem::directory_iterator(path)) {
      if (entry.is_regular_file() && entry.file_size() >= (256 << 10)) add(entry.path());
    }
    if (inputs.size() == before) throw std::runtime_error(path + ": no file of 256 KiB or more");
  }
  std::sort(inputs.begin(), inputs.end(), [](const Input& a, const Input& b) { return a.name < b.name; });
  return inputs;
}

}  // namespace bench
