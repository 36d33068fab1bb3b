// Compressing, decompressing and testing one input.
#pragma once

#include "args/settings.hpp"
#include "files/files.hpp"
#include "files/input.hpp"

namespace hfb::cli {

// Both throw on failure, which includes damage that was salvaged. `guarded` is as for Output.
void convert(const Input& input, const Settings& settings, FileIds& guarded);
void test(const Input& input, const Settings& settings);

}  // namespace hfb::cli
