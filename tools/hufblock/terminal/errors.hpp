// The command's exceptions. Any other exception fails the current input, and is printed after that input's name.
#pragma once

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

namespace hfb::cli {

// The command line or the environment is wrong, so nothing is done.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A failure whose message starts with the name of the file at fault.
struct FileError : std::runtime_error {
  FileError(std::string_view name, std::string_view cause)
      : std::runtime_error(std::string(name) + ": " + std::string(cause)) {}
};

// Standard output failed. That ends the run, since later inputs would go the same way.
struct StdoutError : FileError {
  explicit StdoutError(std::string_view cause) : FileError("standard output", cause) {}
};

// "`action`: the text of errno".
inline std::string with_errno(const char* action) {
  const char* cause = std::strerror(errno);
  return std::string(action) + ": " + cause;
}

}  // namespace hfb::cli
