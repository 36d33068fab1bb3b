// The edge of the C ABI: no exception passes it.
#pragma once

#include <hufblock/hufblock.h>

#include "base/failure.hpp"

namespace hfb::api {

// Called in a catch block. Sets the calling thread's message, and errno for an I/O failure.
hufblock_status report_current_exception() noexcept;

// The body of every C function that returns a status.
template <class Body>
hufblock_status guard(const Body& body) noexcept {
  try {
    body();
    return HUFBLOCK_OK;
  } catch (...) {
    return report_current_exception();
  }
}

[[noreturn]] void fail_null(const char* name);

// The object behind a pointer argument that must not be null.
template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) fail_null(name);
  return *pointer;
}

}  // namespace hfb::api
