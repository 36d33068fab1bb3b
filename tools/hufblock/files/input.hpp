// One open input, and what it looked like before it was read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "args/settings.hpp"
#include "files/files.hpp"
#include "files/plan.hpp"

namespace hfb::cli {

class Input {
 public:
  Input(const Item& item, const Settings& settings);

  [[nodiscard]] int fd() const { return file_ ? file_.get() : STDIN_FILENO; }
  [[nodiscard]] hufblock::Source source() const { return hufblock::Source::fd(fd()); }
  [[nodiscard]] const Item& item() const { return item_; }
  [[nodiscard]] std::string name() const { return item_.name(); }
  [[nodiscard]] const FileStatus& status() const { return status_; }
  [[nodiscard]] bool is_regular() const { return S_ISREG(status_.st_mode); }

  // The bytes that a regular file claims to hold from where reading starts. Only a hint: files can misreport it.
  [[nodiscard]] std::optional<uint64_t> expected_size() const;

  // Goes back to where reading started, if this is a regular file.
  [[nodiscard]] bool rewind() const;

  // Call before reading, so that any later write is bound to show in `changed`.
  void outwait_timestamp() const;
  [[nodiscard]] bool changed() const;

  // Removes the name, or throws FileError if the file has changed, was not read whole, or has lost that name.
  void remove(uint64_t bytes_read) const;

 private:
  Item item_;
  Descriptor file_;  // not set for standard input
  FileStatus status_{};
  off_t start_ = 0;
};

// The source for random access, or nothing if it can only be read as a stream.
std::optional<hufblock::Archive> open_archive(const Input& input, const hufblock::Options& options);

}  // namespace hfb::cli
