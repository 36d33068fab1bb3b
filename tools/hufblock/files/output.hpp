// Where the result for one input goes, and whether it may go there.
#pragma once

#include <optional>
#include <string>

#include "args/settings.hpp"
#include "files/files.hpp"
#include "files/input.hpp"
#include "files/staged_file.hpp"

namespace hfb::cli {

// Either a new regular file, which is staged, or something that exists and is only written to: standard output, a
// FIFO or a device. Destroying it before `commit` leaves no new file.
class Output {
 public:
  // `guarded` holds the files that this run reads or has written. They are not replaced even with -f, and `commit`
  // adds the new one.
  Output(const Input& input, const Settings& settings, FileIds& guarded);

  [[nodiscard]] int fd() const;
  [[nodiscard]] std::string name() const { return is_stdout() ? "standard output" : path_; }
  [[nodiscard]] bool is_new_file() const { return staged_.has_value(); }

  // With `durable`, a new file is on disk when this returns.
  void commit(bool durable);

  // Throws the error for a failure of this output.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] bool is_stdout() const { return path_.empty(); }
  void open_path();
  void open_special(const FileStatus& target);
  void stage(const std::optional<FileStatus>& existing);

  const Input& input_;
  const Settings& settings_;
  FileIds& guarded_;
  std::string path_;  // empty for standard output
  std::optional<StagedFile> staged_;
  Descriptor in_place_;
};

}  // namespace hfb::cli
