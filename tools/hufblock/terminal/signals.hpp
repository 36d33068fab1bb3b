// Dying tidily: a fatal signal removes the temporary files and the status line, and then takes its usual course.
#pragma once

#include <csignal>
#include <string>

namespace hfb::cli {

// Call before any thread starts. Signals that were ignored, as under nohup, stay ignored.
void install_signal_handlers();

// While one exists, the first TERM, INT or HUP is only noted. A second signal ends the process as usual.
class DeferredStop {
 public:
  DeferredStop();
  DeferredStop(const DeferredStop&) = delete;
  DeferredStop& operator=(const DeferredStop&) = delete;
  ~DeferredStop();

  // Any thread may ask.
  static bool requested();
  // Ends the process by the noted signal, if there is one. Call it when the output is complete. It is not left to the
  // destructor, so that a failure is still reported.
  static void obey();
};

// The clean-up after a signal waits until no thread has one of these, and from then on no thread gets one: it sleeps
// until the process ends. Create a temporary file only while you have one, and never have two at once.
class CleanupDelay {
 public:
  CleanupDelay();
  CleanupDelay(const CleanupDelay&) = delete;
  CleanupDelay& operator=(const CleanupDelay&) = delete;
  ~CleanupDelay();

 private:
  sigset_t previous_mask_{};
};

// Holds a fresh random name for a temporary file in `directory`, and removes that file when it is destroyed or when a
// signal ends the process. The name is held before the file is made, so there is no unguarded moment.
class TemporaryName {
 public:
  explicit TemporaryName(int directory);
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName();

  [[nodiscard]] int directory() const { return directory_; }
  [[nodiscard]] const char* c_str() const { return name_.c_str(); }
  void remove() const;

 private:
  int directory_;
  std::string name_;
};

}  // namespace hfb::cli
