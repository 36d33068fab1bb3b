// What the items of one run must know about each other, so that none harms the files of another.
#pragma once

#include <mutex>

#include "files/base_files.hpp"
#include "files/status.hpp"

namespace hfb::cli {

// Any thread may use it.
class Guard {
 public:
  Guard(FileIds inputs, const BaseFiles& base) : base_(base), ids_(std::move(inputs)) {}

  [[nodiscard]] const BaseFiles& base() const { return base_; }

  // Hold this from the last look at a name until the output has taken it, and while creating directories. Paths that
  // differ can be one name, through links or on a file system that ignores case.
  [[nodiscard]] std::unique_lock<std::mutex> lock_names() { return std::unique_lock(names_mutex_); }

  // Whether this run reads the file or has written it. Such a file is not replaced, even with -f.
  [[nodiscard]] bool is_in_use(const FileStatus& status) const {
    const std::lock_guard lock(ids_mutex_);
    return ids_.contains(id_of(status));
  }

  void add_output(const FileStatus& status) {
    const std::lock_guard lock(ids_mutex_);
    ids_.insert(id_of(status));
  }

  // Whether standard output ends inside a frame, after which a reader would find no other. Items that write there
  // never run side by side.
  bool stdout_is_torn = false;

 private:
  const BaseFiles& base_;
  std::mutex names_mutex_;
  mutable std::mutex ids_mutex_;
  FileIds ids_;
};

}  // namespace hfb::cli
