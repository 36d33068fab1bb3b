// --analyze.
#pragma once

#include "input.hpp"
#include "settings.hpp"

namespace hfb::cli {

void analyze(const Input& input, const Settings& settings);

}  // namespace hfb::cli
