// Dying tidily: a fatal signal removes the temporary file and the status line, and then takes its usual course.
#pragma once

#include <string>

namespace hfb::cli {

// Call on the main thread, before any other starts. Signals that were ignored, as under nohup, stay ignored.
void install_signal_handlers();

// Holds a fresh random name for a temporary file in `directory`, and removes that file when it is destroyed or when a
// signal ends the process. The name is held before the file is made, so there is no unguarded moment.
// Only the main thread may have one, and only one at a time.
class TemporaryName {
 public:
  explicit TemporaryName(int directory);
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName();

  [[nodiscard]] const char* c_str() const { return name_.c_str(); }
  void remove() const;

 private:
  int directory_;
  std::string name_;
};

}  // namespace hfb::cli
