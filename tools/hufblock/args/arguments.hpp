// From the command line and the environment to settings.
#pragma once

#include <optional>

#include "args/settings.hpp"

namespace hfb::cli {

// Gives nothing if it has answered --help or --version, and throws UsageError for a wrong command line.
std::optional<Settings> parse_arguments(int argc, char* const* argv);

}  // namespace hfb::cli
