// What the command line asks for.
#pragma once

#include <hufblock/hufblock.hpp>

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace hfb::cli {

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
  std::vector<std::string> operands;  // never empty; "-" is standard input
  std::string output;                 // empty without -o
  bool to_stdout = false;
  bool force = false;
  bool remove_source = false;
  bool recursive = false;
  Verbosity verbosity = Verbosity::normal;

  Format format = Format::hfb;
  hufblock::Options codec;
  std::optional<Range> range;
  bool salvage = false;

  bool json = false;
  bool codes = false;
  Tree tree = Tree::none;

  // Whether the result is data, as opposed to a report or a verdict.
  [[nodiscard]] bool converts() const { return mode == Mode::compress || mode == Mode::decompress; }
  [[nodiscard]] bool reads_archives() const {
    return mode == Mode::decompress || mode == Mode::test || mode == Mode::list;
  }
  // Whether each named input gets an output beside it, with the suffix added or removed.
  [[nodiscard]] bool derives_names() const { return converts() && !to_stdout && output.empty(); }
};

struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Gives nothing if it has answered --help or --version, and throws UsageError for a wrong command line.
std::optional<Settings> parse_arguments(int argc, const char* const* argv);

}  // namespace hfb::cli
