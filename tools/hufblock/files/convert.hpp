// Compressing, decompressing and testing one input.
#pragma once

#include "args/settings.hpp"
#include "files/guard.hpp"
#include "files/input.hpp"

namespace hfb::cli {

// Both throw on failure, which includes damage that was salvaged.
void convert(const Input& input, const Settings& settings, Guard& guard);
void test(const Input& input, const Settings& settings);

}  // namespace hfb::cli
