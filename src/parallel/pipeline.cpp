#include "parallel/pipeline.hpp"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

// The system's oneTBB is not built with ThreadSanitizer, which thus cannot see it hand its filters to other threads.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("thread"))), apply_to = function)
#endif
#include <oneapi/tbb/parallel_pipeline.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

namespace hfb::parallel {
namespace {

// When a oneTBB pipeline has run out of tokens, the task that frees one goes straight on to the next claim. The next
// commit may then wait in that thread's queue, behind a read that blocks, and finished output would be held back. With
// tokens to spare, a thread always runs the commits in its queue first. So oneTBB gets no limit on tokens, and we limit
// the jobs ourselves by making a claim wait for a free one.
constexpr size_t kTokensToSpare = SIZE_MAX / 2;
// A claim that waits runs no other task. If no step at all runs for this long, the pipeline has stalled: either oneTBB
// has dropped its tokens for lack of memory, or a thread of the host program has gone back to its own work with a
// commit in its queue. The pipeline is then ended and started again.
constexpr std::chrono::milliseconds kStall{100};

// It only shows ThreadSanitizer that a pipeline's mutex is made before another thread takes it.
constinit std::atomic<unsigned> pipelines_made = 0;

// A job on its way through the filters.
struct Token {
  size_t job = 0;
  uint64_t turn = 0;  // the number of claims before its own
  unsigned seat = 0;
  bool needs_delivery = false;
};

// The bodies of the filters. None throws, because oneTBB allocates to carry an exception, and keeps the first in time
// rather than that of the earliest job.
class Filters {
 public:
  Filters(Steps& steps, Capacity capacity)
      : steps_(steps), tokens_(capacity.jobs), seated_(capacity.seats), free_seats_(capacity.seats) {
    free_.reserve(capacity.jobs);
    for (size_t job = capacity.jobs; job-- > 0;) {
      tokens_[job].job = job;
      free_.push_back(&tokens_[job]);
    }
    pipelines_made.fetch_add(1, std::memory_order_release);
  }

  // Null ends the pipeline.
  Token* claim() {
    Token* const token = take_token();
    if (token == nullptr) return nullptr;
    bool claimed = false;
    attempt(*token, [&] { claimed = steps_.claim(token->job); });
    if (claimed) return token;
    // Inside oneTBB the caller would yield as it waits, which on a busy machine delays it by a whole time slice.
    Lock lock(mutex_);
    if (std::this_thread::get_id() == caller_) wait_until(lock, [&] { return free_.size() + 1 == tokens_.size(); });
    return nullptr;
  }

  void work(const Token& token) {
    attempt(token, [&] { steps_.work(token.job, token.seat); });
    const std::lock_guard lock(mutex_);
    seated_[token.seat] = false;
    if (free_seats_++ == 0 && !free_.empty()) freed_.notify_one();
  }

  void commit(Token& token) {
    if (attempt(token, [&] { token.needs_delivery = steps_.commit(token.job); })) steps_.abandon();
  }

  void deliver(Token& token) {
    if (token.needs_delivery && attempt(token, [&] { steps_.deliver(token.job); })) steps_.abandon();
    const std::lock_guard lock(mutex_);
    free_.push_back(&token);
    freed_.notify_one();
  }

  // Called after the pipeline has ended. Returns whether it ended only because of a stall, and so must be started
  // again. Throws the error of the earliest job that failed.
  bool must_resume() {
    const std::lock_guard lock(mutex_);
    if (error_) std::rethrow_exception(error_);
    return std::exchange(stalled_, false);
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  // Takes the lock at the start of a filter. This may be the thread's first use of the pipeline, so it reads
  // `pipelines_made` first.
  Lock enter() {
    [[maybe_unused]] const unsigned made = pipelines_made.load(std::memory_order_acquire);
    return Lock(mutex_);
  }

  // Waits until the condition holds, or returns false if the pipeline has stalled.
  template <class Condition>
  bool wait_until(Lock& lock, const Condition& holds) {
    while (!freed_.wait_for(lock, kStall, holds)) {
      if (steps_running_ == 0) return false;
    }
    return true;
  }

  Token* take_token() {
    Lock lock = enter();
    stalled_ = !wait_until(lock, [&] { return error_ || (!free_.empty() && free_seats_ != 0); });
    if (stalled_ || error_) return nullptr;

    size_t seat = tbb::this_task_arena::current_thread_index() % seated_.size();
    while (seated_[seat]) seat = (seat + 1) % seated_.size();
    seated_[seat] = true;
    --free_seats_;
    Token* const token = free_.back();
    free_.pop_back();
    *token = {.job = token->job, .turn = turns_++, .seat = static_cast<unsigned>(seat)};
    return token;
  }

  // Takes a step, unless this job or an earlier one has failed. Returns whether it threw.
  template <class Step>
  bool attempt(const Token& token, const Step& step) {
    Lock lock = enter();
    if (token.turn >= failed_turn_) return false;
    ++steps_running_;
    lock.unlock();
    std::exception_ptr thrown;
    // A callback may itself wait for oneTBB's tasks, and must not be handed another of our steps meanwhile.
    tbb::this_task_arena::isolate([&] {
      try {
        step();
      } catch (...) {
        thrown = std::current_exception();
      }
    });
    lock.lock();
    --steps_running_;
    if (thrown && token.turn < failed_turn_) {
      failed_turn_ = token.turn;
      error_ = thrown;
    }
    return thrown != nullptr;
  }

  Steps& steps_;
  const std::thread::id caller_ = std::this_thread::get_id();
  std::vector<Token> tokens_;

  // Guards what follows. Each step lies between two holds of it, which shows the handovers to ThreadSanitizer.
  std::mutex mutex_;
  std::condition_variable freed_;
  std::vector<Token*> free_;  // the last was used last, so its job's buffers are likeliest to be in cache
  std::vector<bool> seated_;
  unsigned free_seats_;
  unsigned steps_running_ = 0;
  bool stalled_ = false;
  uint64_t turns_ = 0;
  uint64_t failed_turn_ = UINT64_MAX;
  std::exception_ptr error_;
};

}  // namespace

void run_pipeline(Steps& steps, Capacity capacity) {
  using tbb::filter_mode;
  // Isolated, so that cancelling a task group of the caller's cannot cut the output short.
  tbb::task_group_context context(tbb::task_group_context::isolated, tbb::task_group_context::fp_settings);
  Filters filters(steps, capacity);
  const auto claim = [&](tbb::flow_control& control) {
    Token* const token = filters.claim();
    if (token == nullptr) control.stop();
    return token;
  };
  const auto work = [&](Token* token) { return filters.work(*token), token; };
  const auto commit = [&](Token* token) { return filters.commit(*token), token; };
  const auto deliver = [&](Token* token) { filters.deliver(*token); };
  const auto chain = tbb::make_filter<void, Token*>(filter_mode::serial_in_order, claim) &
                     tbb::make_filter<Token*, Token*>(filter_mode::parallel, work) &
                     tbb::make_filter<Token*, Token*>(filter_mode::serial_in_order, commit) &
                     tbb::make_filter<Token*, void>(filter_mode::parallel, deliver);
  do {
    tbb::parallel_pipeline(kTokensToSpare, chain, context);
  } while (filters.must_resume());
}

}  // namespace hfb::parallel
