// How many threads and jobs an operation may have, by the CPUs and the memory that this process is allowed.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hfb::parallel {

// More than any machine has CPUs, and few enough that a mistaken option does no harm.
inline constexpr unsigned kMaxThreads = 1024;
// With two jobs for each thread, a thread whose job has to wait for its turn can start on another.
inline constexpr size_t kJobsPerThread = 2;
// The most that the buffers of all jobs under way may take, whatever their size and the number of threads.
inline constexpr size_t kMemoryInFlight = 512 << 20;
// Callbacks run on our threads too, so they get a main thread's usual stack. It does not follow `ulimit -s`, which
// batch schedulers often raise to gigabytes.
inline constexpr size_t kStackSize = 8 << 20;
// oneTBB loads an allocator of its own, and a call cannot go on if that fails halfway. With less room than this, a call
// stays on its own thread.
inline constexpr size_t kRoomForOneTbb = 64 << 20;

// The number of threads that the `threads` option stands for, here and now, if memory is no object.
unsigned allowed_threads(uint32_t option);

struct MemoryNeeds {
  size_t job = 0;     // the buffers of one job
  size_t thread = 0;  // the tools of one thread
};

// The bytes that this process can still get under each kind of limit.
struct MemoryRoom {
  uint64_t address_space = UINT64_MAX;  // ulimit -v
  uint64_t data = UINT64_MAX;           // ulimit -d
  uint64_t resident = UINT64_MAX;       // cgroups
};

MemoryRoom memory_room();

// How many of `wanted` threads fit, and at least one. `room` is what is left while `held` threads have their memory.
unsigned threads_that_fit(unsigned wanted, const MemoryNeeds& needs, const MemoryRoom& room, unsigned held = 0);

// How many jobs that many threads keep under way.
size_t jobs_for(unsigned threads, const MemoryNeeds& needs);

}  // namespace hfb::parallel
