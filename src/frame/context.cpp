#include "frame/context.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace hfb::frame {
namespace {

// With two, a thread whose job has to wait for its turn can start on another.
constexpr size_t kJobsPerThread = 2;

void reset(Job& job) {
  job.result = job.destination = {};
  job.error = nullptr;
}

void do_work(Stages& stages, Job& job) noexcept {
  try {
    stages.work(job);
  } catch (...) {
    job.error = std::current_exception();
  }
}

void do_commit(Stages& stages, Job& job) {
  const std::exception_ptr error = std::exchange(job.error, nullptr);
  stages.commit(job);
  if (error) std::rethrow_exception(error);
}

void deliver(const Job& job) {
  if (!job.destination.empty()) std::memcpy(job.destination.data(), job.result.data(), job.result.size());
}

uint64_t useful_threads(const Job& job, uint64_t work_after) {
  if (work_after < kJobSize) return 1;
  return 2 + (work_after - 1) / std::max(job.original_size, kWorkPerThread);
}

}  // namespace

// Starts with the context's first job already claimed. Ends early after a job too large to have `jobs` of in memory.
class Context::ParallelRun final : public parallel::Flow {
 public:
  ParallelRun(Context& context, Stages& stages, size_t jobs)
      : stages_(stages), claimed_(&context.first_job_), max_footprint_(kMemoryInFlight / jobs) {
    if (context.more_jobs_.size() < jobs - 1) context.more_jobs_.resize(jobs - 1);
    idle_.reserve(jobs);
    for (size_t i = jobs - 1; i-- > 0;) idle_.push_back(&context.more_jobs_[i]);
  }

  // Returns the footprint of the job that ended the run early, or 0 if the input ended.
  [[nodiscard]] size_t finish() const {
    if (error_) std::rethrow_exception(error_);
    if (claim_error_) std::rethrow_exception(claim_error_);
    return outgrown_;
  }

  Job* claim() noexcept override {
    if (claimed_ != nullptr) return std::exchange(claimed_, nullptr);
    if (failed_ || outgrown_ != 0 || ended_) return nullptr;
    Job& job = take_idle();
    reset(job);
    job.alone = false;
    try {
      ended_ = !stages_.claim(job);
    } catch (...) {
      claim_error_ = std::current_exception();
      ended_ = true;
    }
    if (ended_) return nullptr;
    if (job.footprint > max_footprint_) outgrown_ = job.footprint;
    return &job;
  }

  void work(parallel::Job& job) noexcept override {
    if (!failed_) do_work(stages_, static_cast<Job&>(job));
  }

  void commit(parallel::Job& job) noexcept override {
    if (failed_) return;
    try {
      do_commit(stages_, static_cast<Job&>(job));
    } catch (...) {
      error_ = std::current_exception();
      failed_ = true;
      stages_.abandon();
    }
  }

  void retire(parallel::Job& done) noexcept override {
    Job& job = static_cast<Job&>(done);
    deliver(job);
    job.error = nullptr;
    const std::lock_guard lock(mutex_);
    idle_.push_back(&job);
  }

 private:
  // The job that was retired last: the thread that did so usually claims next, and has its buffers in cache.
  Job& take_idle() {
    const std::lock_guard lock(mutex_);
    Job* const job = idle_.back();
    idle_.pop_back();
    return *job;
  }

  Stages& stages_;
  std::atomic<bool> failed_ = false;
  // Touched by claim alone.
  Job* claimed_;
  const size_t max_footprint_;
  size_t outgrown_ = 0;
  bool ended_ = false;
  std::exception_ptr claim_error_;
  // Touched by commit alone.
  std::exception_ptr error_;

  std::mutex mutex_;
  std::vector<Job*> idle_;
};

void Context::run(Stages& stages, uint32_t threads_option) {
  Job& job = first_job_;
  unsigned allowed = threads_option == 1 ? 1 : 0;  // 0 until it is needed
  size_t footprint = kJobSize;
  for (reset(job); stages.claim(job); reset(job)) {
    const uint64_t useful = allowed == 1 ? 1 : useful_threads(job, stages.work_after(job));
    if (useful > 1 && allowed == 0) allowed = parallel::resolve_threads(threads_option);
    job.alone = useful == 1 || allowed == 1;
    if (job.alone) {
      do_work(stages, job);
      do_commit(stages, job);
      deliver(job);
      continue;
    }

    footprint = std::bit_ceil(std::max(footprint, job.footprint));
    const size_t affordable = std::max<size_t>(kMemoryInFlight / footprint, 2);
    const auto threads = static_cast<unsigned>(std::min<uint64_t>({allowed, useful, affordable}));
    const size_t jobs = std::min(kJobsPerThread * threads, affordable);
    if (more_jobs_.size() >= affordable) more_jobs_.clear();
    ParallelRun parallel(*this, stages, jobs);
    if (threads_option == HUFBLOCK_THREADS_CALLER_ARENA) {
      parallel::Team::run_in_callers_arena(parallel, jobs);
    } else {
      team_.run(parallel, threads, jobs);
    }
    footprint = parallel.finish();
    if (footprint == 0) return;
  }
}

size_t batch_size(uint32_t threads_option, size_t block_size) {
  const size_t threads = parallel::resolve_threads(threads_option);
  const size_t bytes = threads == 1 ? kJobSize : 2 * kJobsPerThread * threads * std::max(block_size, kWorkPerThread);
  return std::max<size_t>(std::min(bytes, kMemoryInFlight / 4) / block_size, 1) * block_size;
}

}  // namespace hfb::frame
