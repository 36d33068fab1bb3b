#include "files/files.hpp"

namespace hfb::cli {

std::optional<FileStatus> status_of(int fd) {
  FileStatus status{};
  return fstat(fd, &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<FileStatus> status_of(const std::string& path) {
  FileStatus status{};
  return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<FileStatus> link_status_of(const std::string& path) {
  FileStatus status{};
  return lstat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

FileId id_of(const FileStatus& status) {
  return S_ISBLK(status.st_mode) ? FileId(status.st_rdev, 0) : FileId(status.st_dev, status.st_ino);
}

bool overlaps(const FileStatus& input, const FileStatus& output) {
  return id_of(input) == id_of(output) && (S_ISREG(input.st_mode) || S_ISBLK(input.st_mode) || S_ISFIFO(input.st_mode));
}

SplitPath split_path(const std::string& path) {
  const size_t slash = path.rfind('/');
  if (slash == std::string::npos) return {"./", path};
  return {path.substr(0, slash + 1), path.substr(slash + 1)};
}

std::optional<std::string> without_suffix(const std::string& path) {
  const std::string name = split_path(path).name;
  for (const std::string_view suffix : {kSuffix, kHfmnSuffix}) {
    if (name.size() > suffix.size() && name.ends_with(suffix)) return path.substr(0, path.size() - suffix.size());
  }
  return std::nullopt;
}

}  // namespace hfb::cli
