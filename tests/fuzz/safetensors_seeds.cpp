// Writes pairs of headers for safetensors_fuzzer.cpp into the folder that is its argument.
#include "reference/checkpoints.hpp"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  using checkpoints::Data;
  const auto header = [](const std::vector<checkpoints::Tensor>& tensors) {
    const Data file = checkpoints::safetensors(tensors);
    return std::string(&file[8], &file[8] + frames::get(file, 0, 8));
  };
  const std::string headers[] = {
      header({{"a.w", Data(4000)}, {"a.b", Data(4000), "F32", 4, 10}, {"c", Data(1000), "U8", 1}}),
      header({{"net.a.b", Data(4000), "F32", 4, 10}, {"odd", Data(3), "F4", 1}, {"net.a.w", Data(4000)}}),
      header({{"w", Data(8800), "I64", 8, 2}, {"none", {}}})};
  int number = 0;
  for (const std::string& old : headers) {
    for (const std::string& changed : headers) {
      std::ofstream(std::string(argv[1]) + "/pair" + std::to_string(number++)) << old << '\n' << changed;
    }
  }
}
