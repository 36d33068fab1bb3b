#include "parallel/onetbb.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <poll.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>

#include "parallel/limits.hpp"

namespace hfb::parallel {
namespace {

constinit std::atomic<unsigned> callers_inside = 0;
constinit std::atomic<unsigned> helpers_inside = 0;
constinit std::atomic<bool> tbb_unusable = false;

// The wait is bounded, because another library's fork handler may hold a lock that a helper needs.
void let_helpers_leave() {
  constexpr int kMostMilliseconds = 1000;
  for (int waited = 0; waited < kMostMilliseconds; ++waited) {
    if (tbb_unusable || callers_inside != 0 || helpers_inside == 0) return;
    poll(nullptr, 0, 1);
  }
}

[[gnu::constructor]] void watch_forks_inside_tbb() {
  pthread_atfork(let_helpers_leave, nullptr, [] {
    if (callers_inside != 0 || helpers_inside != 0) tbb_unusable = true;
  });
}

// A global_control makes oneTBB load its allocator, which takes memory that one thread might need to finish.
bool has_room_for_tbb() {
  const MemoryRoom room = memory_room();
  return std::min({room.address_space, room.data, room.resident}) >= kRoomForOneTbb;
}

}  // namespace

InsideTbb::InsideTbb(Role role) : role_(role) { ++(role_ == kCaller ? callers_inside : helpers_inside); }
InsideTbb::~InsideTbb() { --(role_ == kCaller ? callers_inside : helpers_inside); }

unsigned within_hosts_limit(unsigned wanted) {
  using Control = tbb::global_control;
  if (wanted == 1 || tbb_unusable) return 1;
  const InsideTbb inside;
  const size_t limit = Control::active_value(Control::max_allowed_parallelism);
  if (wanted <= limit) return wanted;
  if (limit != static_cast<size_t>(tbb::info::default_concurrency()) || !has_room_for_tbb()) return limit;
  // With no limit set, oneTBB answers with the number of CPUs, and callers may ask for more threads than that.
  // The lowest limit is the one in force, so a high one of our own shows whether there is another.
  const Control high(Control::max_allowed_parallelism, kMaxThreads);
  return std::min<size_t>(wanted, Control::active_value(Control::max_allowed_parallelism));
}

unsigned callers_arena_size() {
  if (tbb_unusable) return 1;
  const InsideTbb inside;
  return tbb::this_task_arena::max_concurrency();
}

}  // namespace hfb::parallel
