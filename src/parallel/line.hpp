// Moves jobs through their steps on several threads, and keeps their order.
//
// Every thread runs the same loop: commit the next job if it is ready, or else deliver one, or else claim a new one and
// work on it. A step may block for as long as it likes. A thread starts a claim only when nothing else can be done, and
// whoever makes a step possible later is free to take it, so no step depends on another thread being scheduled.
// The loop allocates nothing, so running out of memory can only fail a step.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <vector>

namespace hfb::parallel {

// Jobs and threads go by numbers. One thread at a time has a job, and the line's lock orders each handover.
class Steps {
 public:
  // One call at a time. False, or an exception, means that no more jobs come; the earlier ones are still completed.
  virtual bool claim(size_t job) = 0;
  // In parallel, on the thread that claimed the job.
  virtual void work(size_t job, unsigned thread) noexcept = 0;
  // One call at a time, in the order of the claims. Returns whether the job needs to be delivered.
  virtual bool commit(size_t job) = 0;
  // In parallel.
  virtual void deliver(size_t job) = 0;
  // Called once commit or deliver has thrown, after which no step starts. A claim that waits should give up.
  virtual void abandon() noexcept = 0;

 protected:
  ~Steps() = default;
};

class Line;

// The threads beside the calling one, numbered from 1.
class Helpers {
 public:
  // Asks for line.help(thread) to be called. That may happen late, or never.
  virtual void wake(Line& line, unsigned thread) noexcept = 0;
  // Returns once no helper is in the line, or will enter it.
  virtual void wait() = 0;

 protected:
  ~Helpers() = default;
};

class Line {
 public:
  // At most `jobs` jobs are under way. The first claim is for job 0.
  Line(Steps& steps, size_t jobs);

  // Returns when all jobs are complete. Throws what a commit or delivery threw, or else what the last claim threw.
  // `threads` counts the calling one, and is at most `jobs`.
  void run(Helpers& helpers, unsigned threads);

  // Takes steps until there is none to take.
  void help(unsigned thread) noexcept;

 private:
  using Lock = std::unique_lock<std::mutex>;
  static constexpr size_t kNoJob = SIZE_MAX;

  [[nodiscard]] bool can_commit() const;
  [[nodiscard]] bool can_deliver() const;
  [[nodiscard]] bool can_claim() const;
  [[nodiscard]] bool finished() const;

  // Each of these is entered and left with the lock held.
  void take_steps(Lock& lock, unsigned thread);
  void claim_and_work(Lock& lock, unsigned thread);
  void commit(Lock& lock);
  void deliver(Lock& lock);
  bool linger(Lock& lock);
  template <class Step>
  std::exception_ptr unlocked(Lock& lock, const Step& step);
  void fail(const std::exception_ptr& error);

  Steps& steps_;
  Helpers* helpers_ = nullptr;

  std::mutex mutex_;                 // guards all that follows
  std::vector<size_t> idle_;         // jobs; the last was used last, so its buffers are likeliest to be in cache
  std::vector<size_t> worked_;       // jobs that wait for their commit, by turn modulo the size
  std::vector<size_t> undelivered_;  // jobs
  std::vector<unsigned> resting_;    // helpers that can be woken
  uint64_t claims_ = 0;
  uint64_t commits_ = 0;
  bool claiming_ = false;
  bool committing_ = false;
  bool ended_ = false;  // no more jobs come
  bool caller_resting_ = false;
  std::condition_variable wake_caller_;
  std::exception_ptr error_;
  std::exception_ptr claim_error_;
  std::atomic<unsigned> steps_ended_ = 0;  // also read without the lock, by threads that linger
};

}  // namespace hfb::parallel
