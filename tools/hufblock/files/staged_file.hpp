// A new file that appears under its name whole or not at all.
#pragma once

#include <optional>
#include <string>

#include "files/status.hpp"
#include "terminal/signals.hpp"

namespace hfb::cli {

// The file has no name while it is written (O_TMPFILE), so that not even SIGKILL leaves anything behind. Where that
// is not possible it has a hidden temporary name. Failures throw FileError.
class StagedFile {
 public:
  // It is written in the directory `staging`, which is its own or, while that does not exist, the nearest above it.
  StagedFile(std::string path, const std::string& staging, mode_t mode);

  [[nodiscard]] int fd() const { return file_.get(); }

  // The last three steps, in this order. With `durable`, close puts the data on disk, and sync_name does the same for
  // the name. Without `replace`, take_name fails if the name exists, however recently that came to be.
  void close(bool durable);
  void take_name(bool replace);
  void sync_name() const;

 private:
  bool open_unnamed(mode_t mode);
  [[nodiscard]] bool link_unnamed(const char* name) const;
  [[nodiscard]] bool rename_exclusively() const;
  [[noreturn]] void fail(const char* action) const;

  std::string path_;
  std::string name_;  // the last part of path_
  Descriptor staging_;
  Descriptor directory_;                    // the one that gets name_
  std::optional<TemporaryName> temporary_;  // needs both directories, so it is declared after them
  Descriptor file_;
  Descriptor unnamed_;  // keeps a file without a name alive between the close of file_ and the link
};

inline constexpr const char* kAlreadyExists = "already exists; use -f to replace it";

}  // namespace hfb::cli
