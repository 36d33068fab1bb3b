// Paths, the entries of directories, and the suffixes of archives.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hfb::cli {

// "a/b" gives "a/" and "b"; "b" gives "./" and "b".
struct SplitPath {
  std::string directory;
  std::string name;
};
SplitPath split_path(const std::string& path);

// `directory` with a slash at its end, ready for a name to be appended.
std::string as_prefix(const std::string& directory);

// The names in a directory, without "." and "..". Throws FileError.
std::vector<std::string> sorted_entries(const std::string& path);

inline constexpr std::string_view kSuffix = ".hfb";
inline constexpr std::string_view kHfmnSuffix = ".hfmn";

// `path` without either suffix, in capitals or not. Gives nothing if it has none, or if the name that would be left
// is not one that a file can have.
std::optional<std::string> without_suffix(const std::string& path);

}  // namespace hfb::cli
