// Letting go of Python's global lock, and taking it in callbacks.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <utility>

namespace hfb::python {

[[noreturn]] inline void sleep_until_exit() {
  for (;;) pause();
}

// Before 3.14, an interpreter that is shutting down ends any thread that asks for the GIL by unwinding its stack,
// which C++ frames turn into an abort. Do as 3.14 does: let the thread sleep until the process is gone.
template <class Acquire>
auto acquire_or_sleep(const Acquire& acquire) noexcept {
  try {
    return acquire();
  } catch (...) {
    sleep_until_exit();
  }
}

// The state of a Python thread while it runs the library without the GIL, and otherwise null.
inline thread_local PyThreadState* suspended_thread = nullptr;

inline void suspend_thread() { suspended_thread = PyEval_SaveThread(); }

inline void resume_thread() {
  acquire_or_sleep([] { PyEval_RestoreThread(std::exchange(suspended_thread, nullptr)); });
}

class WithoutGil {
 public:
  WithoutGil() { suspend_thread(); }
  ~WithoutGil() { resume_thread(); }
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
};

// PyGILState_Ensure crashes once the interpreter is gone, and a daemon thread's call can outlive it. So a Python
// thread resumes its own state, which is always safe, and the library's threads first look for a shutdown.
class WithGil {
 public:
  WithGil() {
    if (resumed_) {
      resume_thread();
      return;
    }
    if (PyGILState_GetThisThreadState() == nullptr && Py_IsInitialized() == 0) sleep_until_exit();
    state_ = acquire_or_sleep(PyGILState_Ensure);
  }
  ~WithGil() { resumed_ ? suspend_thread() : PyGILState_Release(state_); }
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;

 private:
  const bool resumed_ = suspended_thread != nullptr;
  PyGILState_STATE state_{};
};

// Calls Python code from a callback. That code may drop the GIL and ask for it again, with the same hazard.
inline nanobind::object call_back(nanobind::handle function, const nanobind::tuple& arguments) {
  PyObject* result = acquire_or_sleep([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw nanobind::python_error();
  return nanobind::steal(result);
}

// When this thread next looks for signals: never, unless it is a Python thread inside a call into the library.
using Clock = std::chrono::steady_clock;
inline thread_local Clock::time_point next_signal_check = Clock::time_point::max();
// Soon enough for a person at a keyboard, and rare enough that waiting for the GIL costs little.
inline constexpr std::chrono::milliseconds kSignalCheckInterval{100};

// The progress callback that lets Ctrl-C stop a call. The library's own threads cannot run signal handlers.
inline void check_signals(uint64_t /*bytes_in*/, uint64_t /*bytes_out*/) {
  if (Clock::now() < next_signal_check) return;
  const WithGil locked;
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
  next_signal_check = Clock::now() + kSignalCheckInterval;
}

// Runs a call into the library without the GIL.
template <class Body>
auto unlocked(const Body& body) {
  const struct Restore {
    Clock::time_point outer;  // a callback may itself call into the library
    ~Restore() { next_signal_check = outer; }
  } restore{std::exchange(next_signal_check, Clock::now() + kSignalCheckInterval)};
  const WithoutGil released;
  return body();
}

// The same, for an object that takes one call at a time.
class Caller {
 public:
  template <class Body>
  auto run(const Body& body) {
    if (busy_) throw std::runtime_error("this hufblock file is already in use by another call");
    busy_ = true;
    const struct Done {
      bool& busy;
      ~Done() { busy = false; }
    } done{busy_};
    return unlocked(body);
  }

 private:
  bool busy_ = false;  // guarded by the GIL
};

}  // namespace hfb::python
