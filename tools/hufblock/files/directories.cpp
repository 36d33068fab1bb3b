#include "files/directories.hpp"

#include <fcntl.h>

#include <algorithm>

#include "files/attributes.hpp"
#include "files/paths.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

// "a/b/c" gives "a/b". A path with one part gives "." or "/".
std::string parent_of(const std::string& path) {
  const std::string directory = split_path(path).directory;
  const size_t end = directory.find_last_not_of('/');
  return end == std::string::npos ? "/" : directory.substr(0, end + 1);
}

}  // namespace

std::vector<MissingDirectory> missing_directories(const Item& item) {
  std::vector<MissingDirectory> missing;
  std::string original = parent_of(item.path);
  for (std::string path = parent_of(item.output); path != "." && !link_status_of(path) && errno == ENOENT;
       path = parent_of(path), original = parent_of(original)) {
    missing.push_back({path, missing.size() < item.mirrored ? original : ""});
  }
  std::ranges::reverse(missing);
  return missing;
}

void create_directory(const MissingDirectory& directory, bool durable) {
  const bool mirrors = !directory.original.empty();
  if (mkdir(directory.path.c_str(), mirrors ? S_IRWXU : ACCESSPERMS) != 0) {
    if (errno == EEXIST) return;
    throw FileError(directory.path, with_errno("cannot create the directory"));
  }
  if (mirrors) copy_directory_access(directory.original, directory.path);
  if (!durable) return;
  const Descriptor parent(open(parent_of(directory.path).c_str(), O_PATH | O_DIRECTORY));
  if (!parent || !sync_directory(parent.get()))
    throw FileError(directory.path, with_errno("cannot sync its directory"));
}

bool sync_directory(int directory) {
  const Descriptor readable(openat(directory, ".", O_RDONLY | O_DIRECTORY));
  // A directory that may be written but not read cannot be synced alone.
  if (!readable && errno == EACCES) {
    sync();
    return true;
  }
  // EINVAL means that this file system has no directories to sync.
  return readable && (fsync(readable.get()) == 0 || errno == EINVAL);
}

}  // namespace hfb::cli
