// HUFBLOCK_ERROR_IO, together with whether it came from the source or from the sink.
#pragma once

#include <cerrno>
#include <system_error>

#include "base/failure.hpp"

namespace hfb::io {

class IoFailure : public Failure {
 public:
  IoFailure(hufblock_origin origin, const std::string& message, int system_error)
      : Failure(HUFBLOCK_ERROR_IO, message, system_error), origin_(origin) {}

  [[nodiscard]] hufblock_origin origin() const { return origin_; }

 private:
  hufblock_origin origin_;
};

[[noreturn]] inline void fail_read(int system_error) {
  throw IoFailure(HUFBLOCK_ORIGIN_SOURCE, "read error: " + std::generic_category().message(system_error), system_error);
}

// For a source whose reads succeed, but do not give what they should.
[[noreturn]] inline void fail_read(const std::string& cause) {
  throw IoFailure(HUFBLOCK_ORIGIN_SOURCE, "read error: " + cause, EIO);
}

[[noreturn]] inline void fail_write(int system_error) {
  throw IoFailure(HUFBLOCK_ORIGIN_SINK, "write error: " + std::generic_category().message(system_error), system_error);
}

}  // namespace hfb::io
