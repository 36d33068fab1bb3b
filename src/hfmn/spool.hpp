// A temporary file that keeps input which cannot be read twice.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace hfb::hfmn {

// Lies in $TMPDIR or else /tmp. It is private and has no name, so it goes when the process does. Throws Failure (I/O).
class Spool {
 public:
  Spool();
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool();

  void append(Bytes data);

  // Continues from the last read; 0 means the end.
  size_t read(MutableBytes room);

 private:
  [[noreturn]] void fail(const char* action, int error) const;

  std::string folder_;
  int fd_ = -1;
  uint64_t read_offset_ = 0;
};

}  // namespace hfb::hfmn
