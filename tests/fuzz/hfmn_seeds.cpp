// Writes an input for each mode of hfmn_fuzzer.cpp into the folder that is its argument.
#include <fstream>
#include <string>

#include "hfmn/oracle.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const std::string text = "a fast decoder and a slow one must agree on every byte of a file, and on every refusal";
  const hfmn_oracle::Data file = hfmn_oracle::encode({text.begin(), text.end()});
  for (char mode = 0; mode < 4; ++mode) {
    std::ofstream seed(std::string(argv[1]) + "/mode" + std::to_string(mode), std::ios::binary);
    seed << mode << '\x14' << (mode == 0 ? std::string(file.begin() + 4, file.end()) : text) << std::flush;
    if (!seed) return 1;
  }
  return 0;
} catch (...) {
  return 1;
}
