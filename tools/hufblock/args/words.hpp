// Splits the command line into options and operands, without knowing what they mean.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "args/option_table.hpp"

namespace hfb::cli {

struct GivenOption {
  Spelling spelling;
  std::optional<std::string> value;
};

// The lists keep the order of the command line.
struct Words {
  std::vector<GivenOption> options;
  std::vector<std::string> operands;
  std::string joined_levels;  // the last word in which one level's digit follows another, such as -19
};

// Throws UsageError. Call it once, since getopt keeps its position in globals.
Words split_words(int argc, char* const* argv);

// The long name that messages use for `option`.
std::string_view long_name(Option option);

}  // namespace hfb::cli
