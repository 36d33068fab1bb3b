#include "parallel/loop.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <new>
#include <vector>

#include "parallel/limits.hpp"
#include "parallel/team.hpp"

namespace hfb::parallel {
namespace {

// How far the work may run ahead of the finishing. It can be far, since a round that waits holds no buffers of ours.
constexpr size_t kRoundsUnderWay = 4096;

class Rounds final : public Steps {
 public:
  Rounds(size_t count, const Loop::Work& work, const Loop::Finish& finish)
      : count_(count), work_(work), finish_(finish), jobs_(std::min(count, kRoundsUnderWay)) {}

  [[nodiscard]] size_t jobs() const { return jobs_.size(); }
  [[nodiscard]] bool started() const { return next_ != 0; }

  bool claim(size_t job) override {
    if (next_ == count_ || failed_) return false;
    jobs_[job].round = next_++;
    return true;
  }

  void work(size_t job, unsigned seat) noexcept override {
    try {
      work_(jobs_[job].round, seat);
    } catch (...) {
      jobs_[job].error = std::current_exception();
      failed_ = true;
    }
  }

  bool commit(size_t job) override {
    if (jobs_[job].error) std::rethrow_exception(jobs_[job].error);
    finish_(jobs_[job].round);
    return false;
  }

  void deliver(size_t /*job*/) override {}
  void abandon() noexcept override {}

 private:
  struct Job {
    size_t round = 0;
    std::exception_ptr error;
  };

  const size_t count_;
  const Loop::Work& work_;
  const Loop::Finish& finish_;
  std::vector<Job> jobs_;
  size_t next_ = 0;  // only the thread that claims touches it
  std::atomic<bool> failed_ = false;
};

}  // namespace

Loop::Loop(size_t rounds, uint32_t threads_option, size_t memory_per_thread)
    : rounds_(rounds), threads_option_(threads_option) {
  if (rounds > 1) threads_ = std::min<size_t>(allowed_threads(threads_option), rounds);
  if (threads_ > 1) threads_ = threads_that_fit(threads_, {.thread = memory_per_thread}, memory_room());
}

void Loop::run(const Work& work, const Finish& finish) const {
  if (threads_ > 1) {
    Rounds rounds(rounds_, work, finish);
    try {
      return Team().run(rounds, {.jobs = rounds.jobs(), .seats = threads_}, threads_option_);
    } catch (const std::bad_alloc&) {
      if (rounds.started()) throw;
    }
  }
  for (size_t round = 0; round < rounds_; ++round) {
    work(round, 0);
    finish(round);
  }
}

}  // namespace hfb::parallel
