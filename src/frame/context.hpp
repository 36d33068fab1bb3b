// Runs an operation as a series of jobs, on one thread or many, with memory that later operations reuse.
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <optional>
#include <vector>

#include "frame/config.hpp"
#include "frame/place.hpp"
#include "parallel/team.hpp"

namespace hfb::frame {

// Smaller blocks share a job, so that system calls and scheduling stay cheap beside the coding.
inline constexpr size_t kJobSize = 256 << 10;
// Bytes of work that pay for waking one more thread.
inline constexpr size_t kWorkPerThread = 512 << 10;
// The most that the buffers of all jobs under way may take, whatever the block size and thread count.
inline constexpr size_t kMemoryInFlight = 512 << 20;

// Consecutive blocks, and the memory to code them. One thread at a time has it.
struct Job : parallel::Job {
  // Set by Stages::claim.
  uint64_t position = 0;  // of its bytes in the source
  size_t input_size = 0;
  size_t original_size = 0;
  size_t footprint = 0;  // how large `input` and `output` may get together
  bool loaded = false;   // whether `input` already holds its bytes
  // Whether all earlier jobs are complete, and no later one starts before this one is.
  bool alone = false;

  Buffer input;
  Buffer output;
  MutableBytes result;       // the finished output, in `output` or already in a memory sink
  MutableBytes destination;  // where `result` still has to be copied
  std::exception_ptr error;

  block::Encoder encoder;
  std::vector<container::BlockHeader> headers;
  std::vector<std::function<void()>> observations;

  block::Decoder decoder;
  std::vector<Place> places;
};

class Stages {
 public:
  // Describes the next job, or returns false. One call at a time.
  virtual bool claim(Job& job) = 0;
  // About how many original bytes follow `job`, which was claimed last.
  virtual uint64_t work_after(const Job& job) = 0;
  // In parallel. If it throws, job.result holds what was good before that.
  virtual void work(Job& job) = 0;
  // One call at a time, in order, up to and including the first job whose work failed.
  virtual void commit(Job& job) = 0;
  // After a failure, from any thread: a claim that is waiting for input should give up.
  virtual void abandon() = 0;

 protected:
  ~Stages() = default;
};

class Context {
 public:
  // Throws the error of the earliest job that failed, so the outcome does not depend on the number of threads.
  void run(Stages& stages, uint32_t threads_option);

  // For work that needs a single thread.
  Job& first_job() { return first_job_; }
  // Room for the index of a frame that is written within one call.
  std::vector<uint8_t>& trailer() { return trailer_; }

 private:
  friend class Lease;
  class ParallelRun;

  Job first_job_;
  std::vector<Job> more_jobs_;
  std::vector<uint8_t> trailer_;
  parallel::Team team_;
  std::atomic<bool> leased_ = false;
};

// The use of a context for the length of one call: the caller's if there is one, or else `fallback`.
class Lease {
 public:
  Lease(const Config& config, Context& fallback) : context_(config.context != nullptr ? *config.context : fallback) {
    if (context_.leased_.exchange(true, std::memory_order_acquire)) {
      throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the context is in use by another call");
    }
  }
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() { context_.leased_.store(false, std::memory_order_release); }

  Context& operator*() const { return context_; }
  Context* operator->() const { return &context_; }

 private:
  Context& context_;
};

// How many bytes a Writer or Reader gathers for one run, so that `threads_option` threads all get work.
size_t batch_size(uint32_t threads_option, size_t block_size);

// Runs `body` unless an earlier one has failed. The first failure is kept in `error` and thrown every time.
template <class Body>
void unless_failed(std::exception_ptr& error, const Body& body) {
  if (error) std::rethrow_exception(error);
  try {
    body();
  } catch (...) {
    error = std::current_exception();
    throw;
  }
}

}  // namespace hfb::frame
