// Where the result for one input goes, and whether it may go there.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "args/settings.hpp"
#include "direct/reader.hpp"
#include "files/data_writer.hpp"
#include "files/directories.hpp"
#include "files/guard.hpp"
#include "files/input.hpp"
#include "files/staged_file.hpp"
#include "files/status.hpp"

namespace hfb::cli {

// Either a new regular file, which is staged, or something that exists and is only written to: standard output, a
// FIFO or a device. Destroying it before `commit` leaves no new file.
class Output {
 public:
  Output(const Input& input, const Settings& settings, Guard& guard);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  [[nodiscard]] int fd() const;
  [[nodiscard]] std::string name() const { return is_stdout() ? "standard output" : path_; }
  [[nodiscard]] bool is_new_file() const { return staged_.has_value(); }

  // Use one of the two. A failure comes out as this output's own error, also through the library.
  void write(hufblock::Bytes bytes);
  [[nodiscard]] hufblock::Sink sink();

  // Completes the writes to a new file, and gives its content. The source must not outlive this output.
  [[nodiscard]] hufblock::Source written();

  // With `durable`, a new file is on disk when this returns.
  void commit(bool durable);

  // Throws the error for a failure of this output.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] bool is_stdout() const { return path_.empty(); }
  void open_path();
  void open_special(const FileStatus& target);
  void stage(const std::optional<FileStatus>& existing);
  void check_replaceable(const FileStatus& existing) const;
  void prepare_in_place();
  void leave_cache() const;
  void publish(bool durable);

  const Input& input_;
  const Settings& settings_;
  Guard& guard_;
  std::string path_;  // empty for standard output
  std::optional<StagedFile> staged_;
  std::vector<MissingDirectory> missing_directories_;
  Descriptor in_place_;
  std::optional<DataWriter> writer_;  // set once the descriptor is open
  std::optional<DirectReader> reader_;
  bool committed_ = false;
};

}  // namespace hfb::cli
