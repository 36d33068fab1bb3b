#include "api/guard.hpp"

#include <cerrno>
#include <cstdio>
#include <new>

#include "io/failure.hpp"

namespace hfb::api {
namespace {

// A fixed array, so that running out of memory can be reported too.
thread_local char last_message[512];
thread_local hufblock_origin last_origin = HUFBLOCK_ORIGIN_OTHER;

hufblock_status report(hufblock_status status, const char* message) noexcept {
  std::snprintf(last_message, sizeof last_message, "%s", message);
  last_origin = HUFBLOCK_ORIGIN_OTHER;
  return status;
}

}  // namespace

hufblock_status report_current_exception() noexcept {
  try {
    throw;
  } catch (const Failure& failure) {
    report(failure.status(), failure.what());
    if (const auto* io = dynamic_cast<const io::IoFailure*>(&failure)) last_origin = io->origin();
    if (failure.status() == HUFBLOCK_ERROR_IO) errno = failure.system_error() != 0 ? failure.system_error() : EIO;
    return failure.status();
  } catch (const std::bad_alloc&) {
    return report(HUFBLOCK_ERROR_RESOURCES, "out of memory");
  } catch (const std::exception& other) {
    // The standard library and oneTBB throw only when they cannot get memory, a thread or a lock.
    return report(HUFBLOCK_ERROR_RESOURCES, other.what());
  } catch (...) {
    return report(HUFBLOCK_ERROR_ARGUMENT, "a callback threw an exception");
  }
}

void fail_null(const char* name) { throw Failure(HUFBLOCK_ERROR_ARGUMENT, std::string(name) + " must not be null"); }

}  // namespace hfb::api

const char* hufblock_error_message() { return hfb::api::last_message; }

hufblock_origin hufblock_error_origin() { return hfb::api::last_origin; }
