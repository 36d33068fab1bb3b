// What --list, --analyze and --bench find, as plain data that is printed as text or as JSON.
#pragma once

#include <hufblock/hufblock.hpp>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace hfb::cli {

// Original bytes for each way of coding, such as "float:2".
using Methods = std::map<std::string, uint64_t>;

struct ListReport {
  std::string name;
  hufblock_totals totals{};
  std::vector<hufblock::BaseName> bases;  // what restoring it needs
  std::optional<Methods> methods;         // with -v
};

// One or more blocks of the input, for the plot.
struct Stretch {
  uint64_t bytes = 0;
  uint64_t compressed_size = 0;
};

struct Code {
  uint8_t symbol;
  uint64_t count;
  std::string bits;  // of '0' and '1', since a code can be longer than any integer
};

struct AnalysisReport {
  std::string name;
  hufblock_analysis analysis{};
  Methods methods;
  std::vector<Stretch> profile;
  std::vector<Code> codes;  // in canonical order

  // These are 0 for empty input.
  [[nodiscard]] double huffman_bits_per_byte() const {
    return analysis.bytes == 0 ? 0 : static_cast<double>(analysis.huffman_bits) / static_cast<double>(analysis.bytes);
  }
  [[nodiscard]] double efficiency() const {
    return analysis.bytes == 0 ? 0 : analysis.entropy_bits_per_byte / huffman_bits_per_byte();
  }
};

// Speeds are original bytes a second.
struct Measurement {
  std::string kernel;
  uint32_t threads = 0;
  uint32_t block_size = 0;
  uint32_t level = 0;
  uint64_t compressed_size = 0;
  double compress_speed = 0;
  double decompress_speed = 0;
  Methods methods{};
};

// In bytes a second.
struct DiskSpeeds {
  double read = 0;
  double write = 0;
};

// What bounds a job that reads from a disk and writes to it.
struct Limit {
  bool is_disk = false;   // or else the CPU
  double disk_speed = 0;  // in original bytes a second
  uint32_t threads = 0;   // that reach it
};

struct DiskReport {
  DiskSpeeds buffered;
  std::optional<DiskSpeeds> direct;  // unless the file system refuses
  Limit compress;
  Limit decompress;
};

struct BenchReport {
  std::string name;
  uint64_t bytes = 0;
  double memcpy_speed = 0;
  std::vector<Measurement> measurements;
  Measurement recommended;
  std::string recommended_flags;
  std::optional<DiskReport> disk;
};

}  // namespace hfb::cli
