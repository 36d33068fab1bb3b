#include "files/staged_file.hpp"

#include <fcntl.h>

#include <cstdio>

#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

std::string proc_path(const Descriptor& file) { return "/proc/self/fd/" + std::to_string(file.get()); }

}  // namespace

StagedFile::StagedFile(std::string path, mode_t mode) : path_(std::move(path)) {
  SplitPath parts = split_path(path_);
  name_ = std::move(parts.name);
  directory_ = Descriptor(open(parts.directory.c_str(), O_PATH | O_DIRECTORY));
  if (!directory_) fail("cannot create");
  if (open_unnamed(mode)) return;
  temporary_.emplace(directory_.get());
  file_ = Descriptor(openat(directory_.get(), temporary_->c_str(), O_RDWR | O_CREAT | O_EXCL, mode));
  if (!file_) fail("cannot create");
}

bool StagedFile::open_unnamed(mode_t mode) {
  Descriptor file(openat(directory_.get(), ".", O_RDWR | O_TMPFILE, mode));
  if (!file) return false;
  Descriptor copy(dup(file.get()));
  if (!copy || !status_of(proc_path(copy))) return false;  // without /proc it could never be linked
  file_ = std::move(file);
  unnamed_ = std::move(copy);
  return true;
}

void StagedFile::publish(bool replace, bool durable) {
  if (durable && fsync(fd()) != 0) fail("cannot sync");
  if (!file_.close()) fail("cannot close");

  bool named = unnamed_ && link_unnamed(name_.c_str());
  if (unnamed_ && !named && errno == EEXIST && replace) {
    // A link cannot replace a name, so the finished file passes through a temporary one.
    if (!link_unnamed(temporary_.emplace(directory_.get()).c_str())) fail("cannot create");
  }
  if (temporary_) {
    const char* from = temporary_->c_str();
    named = replace ? renameat(directory_.get(), from, directory_.get(), name_.c_str()) == 0 : rename_exclusively(from);
  }
  if (!named && errno == EEXIST) throw FileError(path_, kAlreadyExists);
  if (!named) fail("cannot create");
  temporary_.reset();
  if (durable) sync_name();
}

bool StagedFile::link_unnamed(const char* name) const {
  return linkat(AT_FDCWD, proc_path(unnamed_).c_str(), directory_.get(), name, AT_SYMLINK_FOLLOW) == 0;
}

// NFS has only the link, and FAT only the flag. A file system with neither leaves a look followed by a rename.
bool StagedFile::rename_exclusively(const char* from) const {
  const int directory = directory_.get();
  const char* to = name_.c_str();
  if (renameat2(directory, from, directory, to, RENAME_NOREPLACE) == 0) return true;
  if (errno != EEXIST && linkat(directory, from, directory, to, 0) == 0) return true;
  if (errno == EEXIST) return false;
  FileStatus existing{};
  if (fstatat(directory, to, &existing, AT_SYMLINK_NOFOLLOW) == 0) errno = EEXIST;
  return errno == ENOENT && renameat(directory, from, directory, to) == 0;
}

void StagedFile::sync_name() const {
  if (unnamed_ && fsync(unnamed_.get()) != 0) fail("cannot sync");  // its link count has changed
  const Descriptor readable(openat(directory_.get(), ".", O_RDONLY | O_DIRECTORY));
  if (!readable && errno == EACCES) return sync();  // a directory that may be written but not read
  // EINVAL: this file system has no directories to sync.
  if (!readable || (fsync(readable.get()) != 0 && errno != EINVAL)) fail("cannot sync its directory");
}

void StagedFile::fail(const char* action) const { throw FileError(path_, with_errno(action)); }

}  // namespace hfb::cli
