// One open input, and what it looked like before it was read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "args/settings.hpp"
#include "direct/reader.hpp"
#include "files/plan.hpp"
#include "files/status.hpp"

namespace hfb::cli {

class Input {
 public:
  Input(const Item& item, const Settings& settings);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  [[nodiscard]] int fd() const { return file_ ? file_.get() : STDIN_FILENO; }
  [[nodiscard]] hufblock::Source source() const;
  [[nodiscard]] const Item& item() const { return item_; }
  [[nodiscard]] std::string name() const { return item_.name(); }
  [[nodiscard]] const FileStatus& status() const { return status_; }
  [[nodiscard]] bool is_regular() const { return S_ISREG(status_.st_mode); }

  // Under --direct and -v, says if the file was read through the page cache after all.
  void report_fallback(const Settings& settings) const;

  // The bytes that a regular file claims to hold from where reading starts. Only a hint: files can misreport it.
  [[nodiscard]] std::optional<uint64_t> expected_size() const;

  // Goes back to where reading started, if this is a regular file.
  [[nodiscard]] bool rewind() const;

  // Whether the file was written to since it was opened. See outwait_timestamp.
  [[nodiscard]] bool changed() const;

  // Where the zeros that start at `offset` in a regular file end. Tapes and dd pad an archive with them.
  [[nodiscard]] uint64_t end_of_zeros(uint64_t offset) const;

  // Removes the name, or throws FileError if the file has changed, was not read whole, or has lost that name.
  void remove(uint64_t bytes_read) const;

 private:
  Item item_;
  Descriptor file_;  // not set for standard input
  FileStatus status_{};
  off_t start_ = 0;
  bool skips_holes_ = false;
  bool evicts_ = false;
  std::unique_ptr<DirectReader> direct_;
};

// The options for a call on `input`. They hold its name, which picks its counterpart in a base.
hufblock::Options options_for(const Input& input, const Settings& settings);

// The same with a progress bar if one is wanted. The bar is erased when the last copy of
// them is destroyed. `output_fd` is where the data goes meanwhile, or -1: the bar is not drawn across data.
hufblock::Options with_progress(const Input& input, const Settings& settings, int output_fd = -1,
                                hufblock::BaseReport* base_report = nullptr);

// The source for random access, or nothing if it can only be read as a stream.
std::optional<hufblock::Archive> open_archive(const Input& input, const hufblock::Options& options);

}  // namespace hfb::cli
