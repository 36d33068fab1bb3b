// The one exception that the library throws inside itself. src/api turns it into a status.
#pragma once

#include <hufblock/hufblock.h>

#include <stdexcept>
#include <string>

namespace hfb {

class Failure : public std::runtime_error {
 public:
  Failure(hufblock_status status, const std::string& message, int system_error = 0)
      : std::runtime_error(message), status_(status), system_error_(system_error) {}

  [[nodiscard]] hufblock_status status() const { return status_; }
  // The errno value behind HUFBLOCK_ERROR_IO, or 0.
  [[nodiscard]] int system_error() const { return system_error_; }

 private:
  hufblock_status status_;
  int system_error_;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_corrupt(const char* cause) {
  throw Failure(HUFBLOCK_ERROR_CORRUPT, cause);
}

}  // namespace hfb
