#include "files/base_files.hpp"

#include <fcntl.h>

#include "files/directories.hpp"
#include "files/paths.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {

BaseFiles::BaseFiles(const std::string& path) {
  if (path.empty()) return;
  const std::optional<FileStatus> status = status_of(path);
  if (!status) throw FileError(path, with_errno("cannot open the base"));
  if (!S_ISDIR(status->st_mode) && !S_ISREG(status->st_mode) && !S_ISBLK(status->st_mode)) {
    throw FileError(path, "cannot be a base, which must be a file or a directory");
  }
  directories_.push_back(split_path(path).directory);
  add(S_ISDIR(status->st_mode) ? as_prefix(path) : path, true);
}

// As in the library, links to files are followed and links to directories are not. The library also skips hidden
// names. They are guarded all the same, but may change, as those of a version control system do.
void BaseFiles::add(const std::string& path, bool is_read) {
  const std::optional<FileStatus> entry = link_status_of(path);
  if (!entry) return;
  ids_.insert(id_of(*entry));
  if (S_ISDIR(entry->st_mode)) {
    directory_ids_.insert(id_of(*entry));
    // The library skips a directory that it may not read, such as lost+found.
    if (faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) != 0 && errno == EACCES) return;
    if (is_read) directories_.push_back(path);
    for (const std::string& name : sorted_entries(path)) add(as_prefix(path) + name, is_read && name[0] != '.');
    return;
  }
  const std::optional<FileStatus> file = status_of(path);
  if (!file || !(S_ISREG(file->st_mode) || S_ISBLK(file->st_mode))) return;
  ids_.insert(id_of(*file));
  if (is_read) files_.emplace_back(path, *file);
}

// Any link to a directory may be on the way to the base, perhaps through other links.
bool BaseFiles::depends_on(const std::string& path) const {
  if (ids_.empty()) return false;
  const std::optional<FileStatus> entry = link_status_of(path);
  const std::optional<FileStatus> target = status_of(path);
  if (entry && (contains(*entry) || encloses(split_path(path).directory))) return true;
  return target && (contains(*target) || S_ISDIR(target->st_mode));
}

bool BaseFiles::encloses(const std::string& directory) const {
  const std::optional<FileStatus> status = directory_ids_.empty() ? std::nullopt : status_of(directory);
  return status && directory_ids_.contains(id_of(*status));
}

void BaseFiles::make_durable() const {
  for (const auto& [path, status] : files_) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK));
    if (!file && errno == EACCES) continue;  // Then no archive can come to need it.
    // A file system that cannot be written to, and so has nothing to sync, may answer EINVAL or EROFS.
    if (!file || (fsync(file.get()) != 0 && errno != EINVAL && errno != EROFS)) {
      throw FileError(path, with_errno("cannot sync the base"));
    }
    outwait_timestamp(status);
  }
  for (const std::string& path : directories_) {
    const Descriptor directory(open(path.c_str(), O_PATH | O_DIRECTORY));
    if (!directory || (!sync_directory(directory.get()) && errno != EROFS)) {
      throw FileError(path, with_errno("cannot sync the base"));
    }
  }
}

// The library reads through descriptors, which go on working after a file has lost its name.
void BaseFiles::require_unchanged() const {
  for (const auto& [path, status] : files_) {
    const std::optional<FileStatus> now = status_of(path);
    if (!now || !same_version(status, *now) || now->st_nlink == 0) {
      throw FileError(path, "the base has changed or is gone, so no source is removed");
    }
  }
}

}  // namespace hfb::cli
