// Jobs on oneTBB's parallel_pipeline, which decides who takes which step and keeps the jobs in order.
#pragma once

#include <cstddef>

namespace hfb::parallel {

// Jobs go by numbers, and one thread at a time has a job. A step may block for as long as it likes.
class Steps {
 public:
  // One call at a time, and first for job 0. False, or an exception, means that no more jobs come. The earlier ones are
  // still completed.
  virtual bool claim(size_t job) = 0;
  // In parallel, on the thread that claimed the job. No other work has the same `seat` at the same time, and a thread
  // usually gets the same one again, so it can stand for scratch memory.
  virtual void work(size_t job, unsigned seat) noexcept = 0;
  // One call at a time, in the order of the claims. Returns whether the job needs to be delivered.
  virtual bool commit(size_t job) = 0;
  // In parallel.
  virtual void deliver(size_t job) = 0;
  // Called once commit or deliver has thrown, after which later jobs are dropped. A claim that waits should give up.
  virtual void abandon() noexcept = 0;

 protected:
  ~Steps() = default;
};

struct Capacity {
  size_t jobs = 0;     // that may be under way
  unsigned seats = 0;  // jobs that may be worked on at once
};

// Runs in the calling thread's arena, and finishes even if no other thread ever joins it. Throws the error of the
// earliest job that failed, or std::bad_alloc if oneTBB had no memory.
void run_pipeline(Steps& steps, Capacity capacity);

}  // namespace hfb::parallel
