// --analyze.
#pragma once

#include "args/settings.hpp"
#include "files/input.hpp"

namespace hfb::cli {

void analyze(const Input& input, const Settings& settings);

}  // namespace hfb::cli
