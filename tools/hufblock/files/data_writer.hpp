// Puts the library's output into a descriptor, with holes where that is safe.
#pragma once

#include <hufblock/hufblock.hpp>

#include <atomic>
#include <cstdint>

namespace hfb::cli {

// Each function sets errno and returns false on failure.
class DataWriter {
 public:
  // `is_new_file` means that `fd` is an empty regular file that nobody else can see yet.
  DataWriter(int fd, bool is_new_file, bool wants_holes);

  [[nodiscard]] bool append(hufblock::Bytes bytes);
  // Only for a new file. Several threads may call it at once, for different bytes.
  [[nodiscard]] bool write_at(uint64_t offset, hufblock::Bytes bytes);
  // Makes the file reach over any zeros at its end.
  [[nodiscard]] bool finish();

  [[nodiscard]] bool has_begun() const { return end_ != 0; }

 private:
  [[nodiscard]] bool write_extent(uint64_t offset, hufblock::Bytes data);

  int fd_;
  bool is_new_file_;
  bool makes_holes_;
  // These are offsets in the file if it gets holes, and otherwise counts of bytes.
  std::atomic<uint64_t> end_ = 0;  // of all that was given
  uint64_t position_ = 0;          // of the descriptor, unless the file is new; a hole lies between it and end_
};

}  // namespace hfb::cli
