// What the command line asks for.
#pragma once

#include <hufblock/hufblock.hpp>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace hfb::cli {

inline constexpr uint32_t kFastestLevel = 1;
inline constexpr uint32_t kDefaultLevel = 3;
inline constexpr uint32_t kBestLevel = 9;

enum class Mode { compress, decompress, test, list, analyze, bench };
enum class Format { hfb, hfmn };
enum class Tree { none, text, dot };
enum class Verbosity { quiet, normal, verbose };

struct Range {
  uint64_t offset;
  uint64_t length;
};

struct Settings {
  Mode mode = Mode::compress;
  std::vector<std::string> operands;    // "-" is standard input
  std::vector<std::string> name_lists;  // from --files-from
  bool zero_ends_names = false;
  std::string output;            // empty without -o
  std::string output_directory;  // empty without --output-dir
  bool to_stdout = false;
  bool force = false;
  bool remove_source = false;
  bool recursive = false;
  bool sparse = true;
  bool direct = false;
  Verbosity verbosity = Verbosity::normal;
  bool shows_progress = false;

  Format format = Format::hfb;
  hufblock::Options codec;
  std::string base;  // empty without --base
  std::optional<Range> range;
  bool salvage = false;
  bool pass_through = false;
  std::optional<std::chrono::milliseconds> flush_timeout;

  bool json = false;
  bool codes = false;
  Tree tree = Tree::none;

  // Whether the result is data, as opposed to a report or a verdict.
  [[nodiscard]] bool converts() const { return mode == Mode::compress || mode == Mode::decompress; }
  [[nodiscard]] bool reads_archives() const {
    return mode == Mode::decompress || mode == Mode::test || mode == Mode::list;
  }
  [[nodiscard]] bool reads_stdin() const { return std::ranges::find(operands, "-") != operands.end(); }
  // Whether each named input gets an output of its own, named with the suffix added or removed.
  [[nodiscard]] bool derives_names() const { return converts() && !to_stdout && output.empty(); }
};

}  // namespace hfb::cli
