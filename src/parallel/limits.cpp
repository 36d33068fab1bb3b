#include "parallel/limits.hpp"

#include <hufblock/hufblock.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <climits>
#include <cstdlib>

#include "parallel/cgroup.hpp"
#include "parallel/onetbb.hpp"

namespace hfb::parallel {
namespace {

// glibc reserves this much address space for each thread that allocates, however little it uses.
constexpr uint64_t kMallocArenaSize = 64 << 20;
// Reading the cgroups takes about as long as coding a block, so a value this recent is used again.
constexpr std::chrono::milliseconds kCgroupRefresh{250};

unsigned affinity_count() {
  std::array<cpu_set_t, 8> mask;  // 8,192 CPUs, the kernel's own limit
  if (sched_getaffinity(0, sizeof mask, mask.data()) == 0) return CPU_COUNT_S(sizeof mask, mask.data());
  return std::max(1L, sysconf(_SC_NPROCESSORS_ONLN));
}

// The caches here and below have no lock, so a fork cannot leave one held. Threads that race store the same value.
unsigned usable_cpus() {
  static constinit std::atomic<unsigned> quota = 0;
  if (quota == 0) quota = cgroup_cpu_quota("").value_or(UINT_MAX);
  return std::min<unsigned>(affinity_count(), quota);
}

uint64_t resident_room() {
  using Clock = std::chrono::steady_clock;
  static constinit std::atomic<uint64_t> room = 0;
  static constinit std::atomic<Clock::rep> valid_until = 0;
  const Clock::duration now = Clock::now().time_since_epoch();
  if (now.count() >= valid_until) {
    room = cgroup_memory_room("").value_or(UINT64_MAX);
    valid_until = (now + kCgroupRefresh).count();
  }
  return room;
}

// `field` is the column of /proc/self/statm that counts the pages in use against this limit.
uint64_t room_under(int resource, int field) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return UINT64_MAX;
  std::string text = read_text("/proc/self/statm");
  char* next = text.data();
  uint64_t pages = 0;
  for (int i = 0; i <= field; ++i) pages = std::strtoull(next, &next, 10);
  return limit.rlim_cur - std::min<uint64_t>(limit.rlim_cur, pages * getpagesize());
}

// At least two, so that one job can be read or written while another is worked on.
size_t jobs_in_flight(const MemoryNeeds& needs) {
  return std::max<size_t>(kMemoryInFlight / std::max<size_t>(needs.job, 1), 2);
}

}  // namespace

unsigned allowed_threads(uint32_t option) {
  if (option == 1) return 1;
  if (option == HUFBLOCK_THREADS_CALLER_ARENA) return within_hosts_limit(callers_arena_size());
  return within_hosts_limit(std::min(option == 0 ? usable_cpus() : option, kMaxThreads));
}

MemoryRoom memory_room() {
  return {.address_space = room_under(RLIMIT_AS, 0), .data = room_under(RLIMIT_DATA, 5), .resident = resident_room()};
}

unsigned threads_that_fit(unsigned wanted, const MemoryNeeds& needs, const MemoryRoom& room, unsigned held) {
  if (held == 0 && std::min(room.address_space, room.data) < kRoomForOneTbb) return 1;
  const uint64_t working = kJobsPerThread * needs.job + needs.thread;
  // We take half of what there is. The rest is for the host program, and for what these estimates leave out.
  const auto fit = [&](uint64_t bytes, uint64_t overhead) -> uint64_t {
    const uint64_t each = std::max<uint64_t>(working + overhead, 1);
    // The calling thread has no overhead, since it has its stack and arena already.
    const uint64_t budget = bytes / 2 + (held == 0 ? 0 : held * each - overhead) / 2;
    return budget <= working ? 1 : 1 + (budget - working) / each;
  };
  return std::min({uint64_t{wanted}, uint64_t{jobs_in_flight(needs)}, fit(room.resident, 0), fit(room.data, kStackSize),
                   fit(room.address_space, kStackSize + kMallocArenaSize)});
}

size_t jobs_for(unsigned threads, const MemoryNeeds& needs) {
  return std::min(kJobsPerThread * threads, jobs_in_flight(needs));
}

}  // namespace hfb::parallel
