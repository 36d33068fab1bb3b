// compare ROUNDS [FOLDER]
// Times hufblock and its peers on one thread. Prints the kernel's name, then for each file and coder a line with
// tabs between: file, "text" or "binary", coder, size in percent, encoding and decoding speed in GB/s.
#include <chrono>
#include <cstdio>

#include "compare/coders.hpp"
#include "inputs.hpp"

namespace {

using samples::Data;

// Several peers count in 32 bits, so only the start of a longer file is used.
constexpr size_t kMaxInput = 256 << 20;

// Calls twice, so that every coder is timed with warm caches, whatever ran before it.
size_t time_call(const std::function<size_t(bench::In, bench::Out)>& call, bench::In in, bench::Out out,
                 double& best_seconds) {
  size_t size = 0;
  for (int repeat = 0; repeat < 2; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    size = call(in, out);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    best_seconds = std::min(best_seconds, elapsed.count());
  }
  return size;
}

// The coders take turns, so that a slow spell of the machine hits them all.
void compare(const std::string& name, const Data& data, int rounds) {
  struct Best {
    size_t size = 0;
    double encode = 1e9;
    double decode = 1e9;
  };
  const std::vector<bench::Coder> coders = bench::all_coders(data.size());
  std::vector<Best> best(coders.size());
  Data packed(2 * data.size() + (1 << 20));
  Data restored(data.size());
  for (int round = 0; round < rounds; ++round) {
    for (size_t i = 0; i < coders.size(); ++i) {
      const std::string failure = name + ": " + coders[i].name + " failed its round trip";
      best[i].size = time_call(coders[i].compress, data, packed, best[i].encode);
      bench::require(best[i].size <= packed.size(), failure);
      std::transform(data.begin(), data.end(), restored.begin(), std::bit_not<uint8_t>());
      const size_t size = time_call(coders[i].decompress, {packed.data(), best[i].size}, restored, best[i].decode);
      bench::require(size == data.size() && restored == data, failure);
    }
  }
  const char* kind = std::find(data.begin(), data.end(), 0) == data.end() ? "text" : "binary";
  const auto bytes = static_cast<double>(data.size());
  for (size_t i = 0; i < coders.size(); ++i) {
    std::printf("%s\t%s\t%s\t%g\t%g\t%g\n", name.c_str(), kind, coders[i].name.c_str(),
                100 * static_cast<double>(best[i].size) / bytes, bytes / best[i].encode / 1e9,
                bytes / best[i].decode / 1e9);
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const int rounds = argc == 2 || argc == 3 ? std::atoi(argv[1]) : 0;
    bench::require(rounds > 0, "usage: compare ROUNDS [FOLDER]");
    const char* kernel = nullptr;
    if (hufblock_resolve_options(nullptr, &kernel, nullptr) != HUFBLOCK_OK) {
      throw std::runtime_error(hufblock_error_message());
    }
    std::printf("%s\n", kernel);
    for (auto& [name, data] : bench::load_inputs(argc == 3 ? argv[2] : nullptr)) {
      data.resize(std::min(data.size(), kMaxInput));
      compare(name, data, rounds);
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "compare: %s\n", error.what());
    return 1;
  }
}
