// Letting go of Python's global lock, and taking it in callbacks.
#pragma once

#include <nanobind/nanobind.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <thread>

namespace hfb::python {

// Before 3.14, an interpreter that is shutting down ends any thread that asks for the GIL by unwinding its stack,
// which C++ frames turn into an abort. Do as 3.14 does: let the thread sleep until the process is gone.
template <class Acquire>
auto acquire_or_sleep(const Acquire& acquire) noexcept {
  try {
    return acquire();
  } catch (...) {
    for (;;) pause();
  }
}

class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  ~WithoutGil() {
    acquire_or_sleep([this] { PyEval_RestoreThread(state_); });
  }
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  PyThreadState* state_;
};

class WithGil {
 public:
  WithGil() : state_(acquire_or_sleep(PyGILState_Ensure)) {}
  ~WithGil() { PyGILState_Release(state_); }
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;

 private:
  PyGILState_STATE state_;
};

// Calls Python code from a callback. That code may drop the GIL and ask for it again, with the same hazard.
inline nanobind::object call_back(nanobind::handle function, const nanobind::tuple& arguments) {
  PyObject* result = acquire_or_sleep([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw nanobind::python_error();
  return nanobind::steal(result);
}

// Runs calls into the library without the GIL, one at a time, and lets Ctrl-C stop them.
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
    thread_ = std::this_thread::get_id();
    next_check_ = Clock::now() + kCheckInterval;
    const WithoutGil unlocked;
    return body();
  }

  // A progress callback. Only the calling thread can run signal handlers, and the GIL may be slow to come.
  auto signal_check() {
    return [this](uint64_t, uint64_t) {
      if (std::this_thread::get_id() != thread_ || Clock::now() < next_check_) return;
      const WithGil locked;
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      next_check_ = Clock::now() + kCheckInterval;
    };
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kCheckInterval{100};

  bool busy_ = false;  // guarded by the GIL
  std::thread::id thread_;
  Clock::time_point next_check_;
};

}  // namespace hfb::python
