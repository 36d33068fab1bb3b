// How an operation describes itself to a Runner: as a series of jobs that each pass through four stages.
#pragma once

#include <exception>
#include <new>

#include "base/bytes.hpp"

namespace hfb::parallel {

// Bytes of work that pay for waking one more thread.
inline constexpr size_t kWorkPerThread = 512 << 10;

// What a runner knows of a job. Operations derive theirs from it. One thread at a time has a job.
struct Ticket {
  // Whether all earlier jobs are complete, and no later one starts before this one is.
  [[nodiscard]] bool alone() const { return threads == 1; }

  // How many threads are working, as set by the runner. The first job of a pipeline is claimed before that is decided,
  // so it sees 1 during its claim.
  unsigned threads = 1;

  // Set by Stages::claim.
  size_t work = 0;       // in bytes
  size_t footprint = 0;  // how large its buffers get

  // The runner's own.
  std::exception_ptr error;
  bool starved = false;  // its work is still to be done, because memory ran out
};

// A claim ran out of memory before it changed anything, so it can be made again.
struct NoRoom : std::bad_alloc {};

// Buffer::take, for use before a claim has changed anything. It throws NoRoom if memory runs out.
inline MutableBytes take_for_claim(Buffer& buffer, size_t size) {
  try {
    return buffer.take(size);
  } catch (const std::bad_alloc&) {
    throw NoRoom();
  }
}

// `Tools` is the scratch memory of one thread.
template <class Job, class Tools>
class Stages {
 public:
  // Describes the next job, or returns false. One call at a time.
  virtual bool claim(Job& job) = 0;
  // About how many bytes of work follow `job`, which was claimed last.
  virtual uint64_t work_after(const Job& job) = 0;
  // In parallel. After std::bad_alloc it may be called again for the same job.
  virtual void work(Job& job, Tools& tools) = 0;
  // One call at a time, in order, up to and including the first job whose work threw. Returns whether to deliver it.
  virtual bool commit(Job& job) = 0;
  // In parallel.
  virtual void deliver(Job& job) = 0;
  // After a failure, from any thread: a claim that is waiting for input should give up.
  virtual void abandon() noexcept = 0;
  // The most memory that one thread's tools take for jobs like this one.
  [[nodiscard]] virtual size_t tools_size(const Job& job) const = 0;

 protected:
  ~Stages() = default;
};

}  // namespace hfb::parallel
