// Finds how many threads an operation can use and afford, and hands its jobs to oneTBB if that is more than one. It
// keeps their memory and threads for later operations.
#pragma once

#include <hufblock/hufblock.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <mutex>
#include <shared_mutex>
#include <utility>
#include <vector>

#include "parallel/limits.hpp"
#include "parallel/stages.hpp"
#include "parallel/team.hpp"

namespace hfb::parallel {

// One thread at a time may use it.
template <class Job, class Tools>
class Runner {
 public:
  using Operation = Stages<Job, Tools>;

  // Throws the error of the earliest job that failed, so the outcome does not depend on the number of threads.
  // If memory runs out while several threads work, it goes on with half as many.
  void run(Operation& operation, uint32_t threads_option) {
    unsigned allowed = threads_option == 1 ? 1 : 0;  // 0 until it is needed, since finding it takes system calls
    MemoryNeeds needs;
    while (claim_first(operation)) {
      const uint64_t useful = allowed == 1 ? 1 : useful_threads(first_job_, operation.work_after(first_job_));
      unsigned threads = 1;
      if (useful > 1) {
        // A job that is larger than planned ends the pipeline. Rounding the plan up to a power of two keeps that rare.
        needs = {std::bit_ceil(std::max(needs.job, first_job_.footprint)), operation.tools_size(first_job_)};
        threads = prepare(allowed, threads_option, useful, needs);
      }
      if (threads == 1) {
        complete_alone(operation);
        continue;
      }
      const Ending ending = run_shift(operation, threads_option, threads, needs);
      if (ending == Ending::complete) return;
      if (ending == Ending::starved) {
        allowed = threads / 2;
        release_helpers();
      }
    }
  }

  // For work that needs no scheduling.
  Job& first_job() { return first_job_; }
  Tools& first_tools() { return first_tools_; }

 private:
  enum class Ending : uint8_t { complete, outgrown, starved };
  class Shift;

  static uint64_t useful_threads(const Job& job, uint64_t work_after) {
    if (work_after < kWorkPerThread / 2) return 1;
    return 2 + (work_after - 1) / std::max(job.work, kWorkPerThread);
  }

  static bool claim(Operation& operation, Job& job, unsigned threads) {
    static_cast<Ticket&>(job) = {};
    job.threads = threads;
    return operation.claim(job);
  }

  // A job whose work fails is still committed, for what was good before the failure.
  static void work_on(Operation& operation, Job& job, Tools& tools) noexcept {
    try {
      job.starved = false;
      job.error = nullptr;
      operation.work(job, tools);
    } catch (const std::bad_alloc&) {
      job.starved = true;
      job.error = std::current_exception();
    } catch (...) {
      job.error = std::current_exception();
    }
  }

  static bool commit(Operation& operation, Job& job) {
    const std::exception_ptr error = std::exchange(job.error, nullptr);
    const bool needs_delivery = operation.commit(job);
    if (error) std::rethrow_exception(error);
    return needs_delivery;
  }

  bool claim_first(Operation& operation) {
    try {
      return claim(operation, first_job_, 1);
    } catch (const NoRoom&) {
      if (!has_helpers()) throw;
      release_helpers();
      return claim(operation, first_job_, 1);
    }
  }

  void complete_alone(Operation& operation) {
    work_on(operation, first_job_, first_tools_);
    if (first_job_.starved && has_helpers()) {
      release_helpers();
      work_on(operation, first_job_, first_tools_);
    }
    if (commit(operation, first_job_)) operation.deliver(first_job_);
  }

  // Returns how many threads to use, and has their jobs and tools ready. Lowers `allowed` to 1 if no more fit.
  unsigned prepare(unsigned& allowed, uint32_t threads_option, uint64_t useful, const MemoryNeeds& needs) {
    try {
      if (allowed == 0) allowed = allowed_threads(threads_option);
      unsigned threads = std::min<uint64_t>(allowed, useful);
      if (threads == 1) return 1;
      if (needs.job > held_.job || needs.thread > held_.thread) {
        more_jobs_.clear();
        more_tools_.clear();
      }
      const unsigned held = more_tools_.empty() ? 0 : more_tools_.size() + 1;
      if (threads > held) {
        // A job never gives its buffers back. If we now want more jobs of a smaller size, it is simplest to make them
        // anew.
        if (needs.job < held_.job) more_jobs_.clear();
        threads = threads_that_fit(threads, needs, memory_room(), held);
        held_ = needs;
      }
      if (threads == 1) return allowed = 1;
      more_jobs_.resize(std::max(more_jobs_.size(), jobs_for(threads, held_) - 1));
      more_tools_.resize(std::max<size_t>(more_tools_.size(), threads - 1));
      return threads;
    } catch (const std::bad_alloc&) {
      release_helpers();
      return allowed = 1;
    }
  }

  Ending run_shift(Operation& operation, uint32_t threads_option, unsigned threads, const MemoryNeeds& needs) {
    Shift shift(*this, operation, threads, needs.job);
    try {
      team_.run(shift, {.jobs = std::max<size_t>(jobs_for(threads, held_), threads), .seats = threads}, threads_option);
    } catch (const std::bad_alloc&) {
      if (shift.started()) throw;
      // There was no memory even to set the pipeline up, so its first job is still ours.
      complete_alone(operation);
      return Ending::starved;
    }
    return shift.ending();
  }

  // Whether it holds threads or memory beyond those of the calling thread.
  [[nodiscard]] bool has_helpers() const { return !more_jobs_.empty() || team_.exists(); }

  void release_helpers() {
    team_.disband();
    more_jobs_.clear();
    more_tools_.clear();
    held_ = {};
  }

  Job& job_at(size_t number) { return number == 0 ? first_job_ : more_jobs_[number - 1]; }
  Tools& tools_of(unsigned seat) { return seat == 0 ? first_tools_ : more_tools_[seat - 1]; }

  // The first job and the first tools are plain members, so that a call on one thread allocates neither.
  Job first_job_;
  Tools first_tools_;
  std::vector<Job> more_jobs_;
  std::vector<Tools> more_tools_;
  MemoryNeeds held_;  // the sizes for which `more_jobs_` and `more_tools_` were found to fit in memory
  Team team_;
};

// The steps of one pipeline. It starts with the first job already claimed, and ends early for the runner to plan anew
// once a job is larger than planned or memory runs out.
template <class Job, class Tools>
class Runner<Job, Tools>::Shift final : public Steps {
 public:
  Shift(Runner& runner, Operation& operation, unsigned threads, size_t max_footprint)
      : runner_(runner), operation_(operation), threads_(threads), max_footprint_(max_footprint) {}

  [[nodiscard]] bool started() const { return started_; }
  [[nodiscard]] Ending ending() const {
    return starved_ ? Ending::starved : outgrown_ ? Ending::outgrown : Ending::complete;
  }

  bool claim(size_t number) override {
    Job& job = runner_.job_at(number);
    if (!std::exchange(started_, true)) {
      job.threads = threads_;
      return true;
    }
    if (outgrown_ || starved_) return false;
    try {
      if (!Runner::claim(operation_, job, threads_)) return false;
    } catch (const NoRoom&) {
      starved_ = true;
      return false;
    }
    outgrown_ = job.footprint > max_footprint_;
    return true;
  }

  void work(size_t number, unsigned seat) noexcept override {
    Job& job = runner_.job_at(number);
    const std::shared_lock lock(tools_mutex_);
    job.starved = starved_;
    if (!job.starved) work_on(operation_, job, runner_.tools_of(seat));
    if (job.starved) starved_ = true;
  }

  bool commit(size_t number) override {
    Job& job = runner_.job_at(number);
    if (job.starved) {
      // No new work starts now. Once the rest has ended, the job gets the memory of all threads' tools.
      const std::lock_guard lock(tools_mutex_);
      for (Tools& tools : runner_.more_tools_) tools = {};
      work_on(operation_, job, runner_.first_tools_);
    }
    return Runner::commit(operation_, job);
  }

  void deliver(size_t number) override { operation_.deliver(runner_.job_at(number)); }
  void abandon() noexcept override { operation_.abandon(); }

 private:
  Runner& runner_;
  Operation& operation_;
  const unsigned threads_;
  const size_t max_footprint_;
  bool started_ = false;  // only the thread that claims touches these two
  bool outgrown_ = false;
  std::atomic<bool> starved_ = false;
  std::shared_mutex tools_mutex_;  // shared to use the tools of one's seat, and exclusive to touch another's
};

}  // namespace hfb::parallel
