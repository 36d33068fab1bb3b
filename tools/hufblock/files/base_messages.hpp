// Tells what --base did for a file.
#pragma once

#include "args/settings.hpp"
#include "files/input.hpp"

namespace hfb::cli {

// Warns if the base saved little or nothing. With -v it also gives the share of the file that came from the base.
void report_base(const Input& input, const Settings& settings, const hufblock::Totals& totals,
                 const hufblock::BaseReport& base);

}  // namespace hfb::cli
