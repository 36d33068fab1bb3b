// Whether oneTBB can be used in this process, and what a host program that uses it too has set.
#pragma once

#include <cstdint>

namespace hfb::parallel {

// Hold one around every use of oneTBB. A child that is forked meanwhile may inherit a lock that nobody will release, or
// a list of waiting threads that are gone, so it keeps out of oneTBB.
class InsideTbb {
 public:
  // A helper leaves soon after the call that it served has returned, so a fork waits for that.
  enum Role : uint8_t { kCaller, kHelper };

  explicit InsideTbb(Role role = kCaller);
  InsideTbb(const InsideTbb&) = delete;
  InsideTbb& operator=(const InsideTbb&) = delete;
  ~InsideTbb();

 private:
  const Role role_;
};

// Returns `wanted`, or the host's global_control::max_allowed_parallelism if that is less. It returns 1 in a forked
// child that must keep out of oneTBB.
unsigned within_hosts_limit(unsigned wanted);

// The slots of the arena that the calling thread is in.
unsigned callers_arena_size();

}  // namespace hfb::parallel
