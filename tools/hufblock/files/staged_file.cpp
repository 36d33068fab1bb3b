#include "files/staged_file.hpp"

#include <fcntl.h>

#include <cstdio>

#include "files/directories.hpp"
#include "files/paths.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

std::string proc_path(const Descriptor& file) { return "/proc/self/fd/" + std::to_string(file.get()); }

}  // namespace

StagedFile::StagedFile(std::string path, const std::string& staging, mode_t mode)
    : path_(std::move(path)), name_(split_path(path_).name), staging_(open(staging.c_str(), O_PATH | O_DIRECTORY)) {
  if (!staging_) fail("cannot create");
  if (staging == split_path(path_).directory) directory_ = Descriptor(dup(staging_.get()));
  if (open_unnamed(mode)) return;
  temporary_.emplace(staging_.get());
  const CleanupDelay delay;
  file_ = Descriptor(openat(staging_.get(), temporary_->c_str(), O_RDWR | O_CREAT | O_EXCL, mode));
  if (!file_) fail("cannot create");
}

bool StagedFile::open_unnamed(mode_t mode) {
  Descriptor file(openat(staging_.get(), ".", O_RDWR | O_TMPFILE, mode));
  if (!file) return false;
  Descriptor copy(dup(file.get()));
  if (!copy || !status_of(proc_path(copy))) return false;  // without /proc it could never be linked
  file_ = std::move(file);
  unnamed_ = std::move(copy);
  return true;
}

void StagedFile::close(bool durable) {
  if (durable && fsync(fd()) != 0) fail("cannot sync");
  if (!file_.close()) fail("cannot close");
}

void StagedFile::take_name(bool replace) {
  if (!directory_) directory_ = Descriptor(open(split_path(path_).directory.c_str(), O_PATH | O_DIRECTORY));
  if (!directory_) fail("cannot create");
  bool named = unnamed_ && link_unnamed(name_.c_str());
  if (unnamed_ && !named && errno == EEXIST && replace) {
    // A link cannot replace a name, so the finished file passes through a temporary one.
    temporary_.emplace(directory_.get());
    const CleanupDelay delay;
    if (!link_unnamed(temporary_->c_str())) fail("cannot create");
  }
  if (temporary_) {
    named = replace ? renameat(temporary_->directory(), temporary_->c_str(), directory_.get(), name_.c_str()) == 0
                    : rename_exclusively();
  }
  if (!named && errno == EEXIST) throw FileError(path_, kAlreadyExists);
  if (!named) fail("cannot create");
  temporary_.reset();
}

bool StagedFile::link_unnamed(const char* name) const {
  return linkat(AT_FDCWD, proc_path(unnamed_).c_str(), directory_.get(), name, AT_SYMLINK_FOLLOW) == 0;
}

// NFS has only the link, and FAT only the flag. A file system with neither leaves a look followed by a rename.
bool StagedFile::rename_exclusively() const {
  const int source = temporary_->directory();
  const int target = directory_.get();
  const char* from = temporary_->c_str();
  const char* to = name_.c_str();
  if (renameat2(source, from, target, to, RENAME_NOREPLACE) == 0) return true;
  if (errno != EEXIST && linkat(source, from, target, to, 0) == 0) return true;
  if (errno == EEXIST) return false;
  FileStatus existing{};
  if (fstatat(target, to, &existing, AT_SYMLINK_NOFOLLOW) == 0) errno = EEXIST;
  return errno == ENOENT && renameat(source, from, target, to) == 0;
}

void StagedFile::sync_name() const {
  // The file's count of links has changed since it was synced.
  if (unnamed_ && fsync(unnamed_.get()) != 0) fail("cannot sync");
  if (!sync_directory(directory_.get())) fail("cannot sync its directory");
}

void StagedFile::fail(const char* action) const { throw FileError(path_, with_errno(action)); }

}  // namespace hfb::cli
