// Who may read an output. It is never more people than could read its source, at any moment.
#pragma once

#include <optional>
#include <string>

#include "files/input.hpp"
#include "files/status.hpp"

namespace hfb::cli {

// The mode to create the output with, before the umask. It is final unless the input is a regular file.
mode_t creation_mode(const Input& input, const std::optional<FileStatus>& replaced);

// Gives `output` the group, access list, mode, times and owner of a regular input, as far as that is permitted.
void copy_attributes(const Input& input, int output, const std::string& output_name);

// The same without the times, for a new and private directory that mirrors `original`.
void copy_directory_access(const std::string& original, const std::string& created);

}  // namespace hfb::cli
