// Puts the library's output into a descriptor, with holes where that is safe.
#pragma once

#include <hufblock/hufblock.hpp>

#include <atomic>
#include <cstdint>
#include <optional>

#include "direct/writer.hpp"

namespace hfb::cli {

// Each function sets errno and returns false on failure.
class DataWriter {
 public:
  // `is_new_file` means that `fd` is an empty regular file that nobody else can see yet. If `direct_threads` is not 0,
  // such a file is written past the page cache, fast enough for that many threads.
  DataWriter(int fd, bool is_new_file, bool wants_holes, unsigned direct_threads);

  [[nodiscard]] bool append(hufblock::Bytes bytes);
  // Only for a new file. Several threads may call it at once, for different bytes.
  [[nodiscard]] bool write_at(uint64_t offset, hufblock::Bytes bytes);
  // Completes all writes, and makes the file reach over any zeros at its end. It may be called again.
  [[nodiscard]] bool finish();

  [[nodiscard]] bool has_begun() const { return end_ != 0; }
  // Call it after `finish`.
  [[nodiscard]] bool used_the_cache() const { return used_the_cache_; }

 private:
  [[nodiscard]] bool write_extent(uint64_t offset, hufblock::Bytes data);

  int fd_;
  bool is_new_file_;
  bool makes_holes_;
  std::optional<DirectWriter> direct_;  // until it has finished
  bool used_the_cache_ = true;
  // These are offsets in the file if it gets holes, and otherwise counts of bytes.
  std::atomic<uint64_t> end_ = 0;  // of all that was given
  uint64_t position_ = 0;          // of the descriptor, unless the file is new; a hole lies between it and end_
};

}  // namespace hfb::cli
