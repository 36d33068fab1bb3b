// From operands to the list of inputs. The list is complete before anything is written, so a run never meets its own
// outputs, and it knows which files it must not write over.
#pragma once

#include <string>
#include <vector>

#include "args/settings.hpp"
#include "files/base_files.hpp"
#include "files/status.hpp"

namespace hfb::cli {

// A file of a few blocks cannot keep several threads busy, so such files get one thread each.
inline constexpr uint32_t kLargestConcurrentFile = 4 << 20;

// One input that the run is to handle.
struct Item {
  std::string path;      // "-" is standard input
  bool walked = false;   // found by -r, so it must still be a regular file when it is opened
  std::string output{};  // the name that follows from `path`; empty if none does, or none is needed
  size_t mirrored = 0;   // how many of the last directories in `output` stand for the last ones in `path`
  // A small regular file whose handling cannot affect that of the other such items, so that they may run side by side.
  bool concurrent = false;

  [[nodiscard]] bool is_stdin() const { return !walked && path == "-"; }
  [[nodiscard]] std::string name() const { return is_stdin() ? "standard input" : path; }
};

struct Plan {
  std::vector<Item> items;
  FileIds inputs;
  bool complete = true;  // false if a directory could not be read, which has been reported
};

// Throws FileError if standard output is to be written and is an input or the base, or if a list cannot be read.
Plan make_plan(const Settings& settings, const BaseFiles& base);

// gzip's rule: a symbolic link is followed only with -f, or if no file is named after it and it is not removed.
bool follows_links(const Settings& settings);

}  // namespace hfb::cli
