// A new file that appears under its name whole or not at all.
#pragma once

#include <optional>
#include <string>

#include "files/files.hpp"
#include "terminal/signals.hpp"

namespace hfb::cli {

// The file has no name while it is written (O_TMPFILE), so that not even SIGKILL leaves anything behind. Where that
// is not possible it has a hidden temporary name. Failures throw FileError.
class StagedFile {
 public:
  StagedFile(std::string path, mode_t mode);

  [[nodiscard]] int fd() const { return file_.get(); }

  // Closes the file and gives it its name. Without `replace` it fails if the name exists, however recently that came
  // to be. With `durable`, the data and the name are on disk when it returns.
  void publish(bool replace, bool durable);

 private:
  bool open_unnamed(mode_t mode);
  [[nodiscard]] bool link_unnamed(const char* name) const;
  [[nodiscard]] bool rename_exclusively(const char* from) const;
  void sync_name() const;
  [[noreturn]] void fail(const char* action) const;

  std::string path_;
  std::string name_;  // the last part of path_
  Descriptor directory_;
  std::optional<TemporaryName> temporary_;  // needs directory_
  Descriptor file_;
  Descriptor unnamed_;  // keeps a file without a name alive between the close of file_ and the link
};

inline constexpr const char* kAlreadyExists = "already exists; use -f to replace it";

}  // namespace hfb::cli
