// Seeded test data that is the same on every platform.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <vector>

namespace samples {

using Data = std::vector<uint8_t>;

// SplitMix64.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
  }

  uint64_t below(uint64_t limit) { return next() % limit; }

 private:
  uint64_t state_;
};

// `symbols` equally likely values; 256 of them do not compress.
inline Data uniform(size_t size, uint64_t seed, unsigned symbols = 256) {
  Random random(seed);
  Data data(size);
  for (uint8_t& byte : data) byte = static_cast<uint8_t>(random.below(symbols));
  return data;
}

// About 5 bits a byte with a long tail of rare values, like text.
inline Data skewed(size_t size, uint64_t seed) {
  Random random(seed);
  Data data(size);
  for (uint8_t& byte : data) {
    const uint64_t bits = random.next();
    byte = static_cast<uint8_t>(32 + 7 * __builtin_ctzll(bits | 1ULL << 30) + (bits >> 32) % 7);
  }
  return data;
}

inline Data read_file(const std::filesystem::path& path) {
  Data data(std::filesystem::file_size(path));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(data.data()), std::ssize(data));
  return data;
}

// Real files that are no part of the project: $HUFBLOCK_TEST_DATA, or else ../shared. It may not exist.
inline std::filesystem::path external_data() {
  const char* folder = std::getenv("HUFBLOCK_TEST_DATA");
  return folder != nullptr ? folder : HUFBLOCK_SOURCE_DIR "/../shared";
}

}  // namespace samples
