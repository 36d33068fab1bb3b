// The threads of an operation, and the only code that calls oneTBB.
//
// oneTBB ends the process when it cannot start a worker, and its workers are gone after fork(). So a Team's arena has
// no oneTBB workers: all its slots are reserved, and threads that the Team starts itself come to work in them.
#pragma once

#include <cstdint>
#include <memory>

namespace hfb::parallel {

struct Job {};

// The number of threads that the `threads` option stands for, here and now.
unsigned resolve_threads(uint32_t option);

// The four steps that each job passes through. None throws.
class Flow {
 public:
  virtual Job* claim() noexcept = 0;           // one at a time; null ends the flow
  virtual void work(Job& job) noexcept = 0;    // in parallel
  virtual void commit(Job& job) noexcept = 0;  // one at a time, in the order of claim
  virtual void retire(Job& job) noexcept = 0;  // in parallel

 protected:
  ~Flow() = default;
};

class Team {
 public:
  Team();
  ~Team();

  // Runs `flow` on up to `threads` threads, the calling one among them, with at most `jobs` jobs under way.
  // Threads that the system refuses are done without.
  void run(Flow& flow, unsigned threads, size_t jobs);

  static void run_in_callers_arena(Flow& flow, size_t jobs);

 private:
  class Crew;
  void drop_crew();

  std::unique_ptr<Crew> crew_;
};

}  // namespace hfb::parallel
