// The main function of a program that writes seeds into the folder that is its argument.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <vector>

inline int write_seeds(int argc, char** argv, std::vector<std::vector<uint8_t>> (*make_seeds)()) try {
  if (argc != 2) throw std::invalid_argument("the one argument is a folder for the seeds");
  int number = 0;
  for (const std::vector<uint8_t>& seed : make_seeds()) {
    const std::filesystem::path path = std::filesystem::path(argv[1]) / ("seed-" + std::to_string(number++));
    std::ofstream file(path, std::ios::binary);
    file.write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
    if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
