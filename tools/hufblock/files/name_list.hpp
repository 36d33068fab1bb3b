// --files-from.
#pragma once

#include <string>
#include <vector>

namespace hfb::cli {

// The names in the list at `path`, where "-" is standard input. Empty names are left out, and none of those returned
// is "-". Throws FileError.
std::vector<std::string> read_name_list(const std::string& path, bool zero_ends_names);

}  // namespace hfb::cli
