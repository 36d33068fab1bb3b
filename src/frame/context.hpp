// The memory and threads that outlast a call, and the guards for objects that serve one call at a time.
#pragma once

#include <atomic>
#include <exception>

#include "frame/job.hpp"
#include "parallel/runner.hpp"

namespace hfb::frame {

// Marks an object as busy for the length of a call. If another call, on any thread, has already done so, the turn is
// not taken.
class Turn {
 public:
  explicit Turn(std::atomic<bool>& busy) : busy_(busy), taken_(!busy.exchange(true, std::memory_order_acquire)) {}
  // Throws if the object, which `name` names, is busy.
  Turn(std::atomic<bool>& busy, const char* name) : Turn(busy) {
    if (!taken_) throw Failure(HUFBLOCK_ERROR_ARGUMENT, std::string("the ") + name + " is in use by another call");
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    if (taken_) busy_.store(false, std::memory_order_release);
  }

  [[nodiscard]] bool taken() const { return taken_; }

 private:
  std::atomic<bool>& busy_;
  const bool taken_;
};

class Context {
 public:
  parallel::Runner<Job, Tools> runner;
  std::vector<uint8_t> trailer;  // room for the index of a frame that is written within one call
  std::atomic<bool> busy = false;
};

// Holds a context for the length of one call. It takes the caller's context if the options have one, and otherwise
// `fallback`.
class Lease {
 public:
  Lease(const Config& config, Context& fallback)
      : context_(config.context != nullptr ? *config.context : fallback), turn_(context_.busy, "context") {}

  Context& operator*() const { return context_; }
  Context* operator->() const { return &context_; }

 private:
  Context& context_;
  const Turn turn_;
};

// Runs `body` unless an earlier one has failed. The first failure is kept in `error` and thrown every time.
template <class Body>
void unless_failed(std::exception_ptr& error, const Body& body) {
  if (error) std::rethrow_exception(error);
  try {
    body();
  } catch (...) {
    error = std::current_exception();
    throw;
  }
}

}  // namespace hfb::frame
