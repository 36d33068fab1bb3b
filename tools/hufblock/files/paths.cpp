#include "files/paths.hpp"

#include <dirent.h>
#include <strings.h>

#include <algorithm>
#include <memory>

#include "terminal/errors.hpp"

namespace hfb::cli {

SplitPath split_path(const std::string& path) {
  const size_t slash = path.rfind('/');
  if (slash == std::string::npos) return {"./", path};
  return {path.substr(0, slash + 1), path.substr(slash + 1)};
}

std::string as_prefix(const std::string& directory) { return directory.ends_with('/') ? directory : directory + '/'; }

std::vector<std::string> sorted_entries(const std::string& path) {
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
  if (!directory) throw FileError(path, with_errno("cannot open the directory"));
  std::vector<std::string> names;
  for (;;) {
    errno = 0;
    const dirent* entry = readdir(directory.get());
    if (entry == nullptr) break;
    const std::string_view name = entry->d_name;
    if (name != "." && name != "..") names.emplace_back(name);
  }
  if (errno != 0) throw FileError(path, with_errno("cannot read the directory"));
  std::sort(names.begin(), names.end());
  return names;
}

std::optional<std::string> without_suffix(const std::string& path) {
  const std::string name = split_path(path).name;
  for (const std::string_view suffix : {kSuffix, kHfmnSuffix}) {
    if (name.size() <= suffix.size()) continue;
    const std::string stem = name.substr(0, name.size() - suffix.size());
    if (strncasecmp(&name[stem.size()], suffix.data(), suffix.size()) == 0 && stem != "." && stem != "..") {
      return path.substr(0, path.size() - suffix.size());
    }
  }
  return std::nullopt;
}

}  // namespace hfb::cli
