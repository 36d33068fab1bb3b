// A temporary file with no name, for bytes that can be made again. Whatever goes wrong with it only costs time.
#pragma once

#include <sys/types.h>

#include <mutex>
#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace hfb::reference {

// Many threads may use one at once. The file is made on first use, in $TMPDIR or else in /var/tmp, which unlike /tmp is
// seldom kept in memory.
class SpillFile {
 public:
  SpillFile();
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;
  ~SpillFile();

  // Where the bytes now start, or nothing if there is no room for them.
  std::optional<uint64_t> append(Bytes bytes);
  // The bytes are among those that were appended.
  [[nodiscard]] bool read(uint64_t offset, MutableBytes into) const;

 private:
  std::optional<uint64_t> reserve(size_t size);

  std::string folder_;
  std::mutex mutex_;  // guards what follows; the descriptor never changes once it is open
  pid_t writer_ = 0;  // a forked child shares the file, so it only reads what was there
  int descriptor_ = -1;
  uint64_t size_ = 0;
  uint64_t limit_ = 0;
};

}  // namespace hfb::reference
