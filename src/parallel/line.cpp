#include "parallel/line.hpp"

#include <chrono>
#include <utility>

#include "base/assert.hpp"

namespace hfb::parallel {
namespace {

// Longer than a claim or commit that does no I/O, and shorter than going to sleep and being woken.
constexpr std::chrono::microseconds kLinger{10};

template <class T>
T pop(std::vector<T>& stack) {
  const T top = stack.back();
  stack.pop_back();
  return top;
}

}  // namespace

Line::Line(Steps& steps, size_t jobs) : steps_(steps), worked_(jobs, kNoJob) {
  idle_.reserve(jobs);
  undelivered_.reserve(jobs);
  resting_.reserve(jobs);
  for (size_t job = jobs; job-- > 0;) idle_.push_back(job);
}

void Line::run(Helpers& helpers, unsigned threads) {
  HFB_ASSERT(threads <= worked_.size());
  helpers_ = &helpers;
  for (unsigned thread = 1; thread < threads; ++thread) helpers.wake(*this, thread);

  Lock lock(mutex_);
  for (take_steps(lock, 0); !finished(); take_steps(lock, 0)) {
    caller_resting_ = true;
    wake_caller_.wait(lock, [&] { return !caller_resting_ || finished(); });
  }
  lock.unlock();
  helpers.wait();
  if (error_) std::rethrow_exception(error_);
  if (claim_error_) std::rethrow_exception(claim_error_);
}

void Line::help(unsigned thread) noexcept {
  Lock lock(mutex_);
  take_steps(lock, thread);
  resting_.push_back(thread);
  if (finished()) wake_caller_.notify_one();
}

bool Line::can_commit() const { return !error_ && !committing_ && worked_[commits_ % worked_.size()] != kNoJob; }
bool Line::can_deliver() const { return !error_ && !undelivered_.empty(); }
bool Line::can_claim() const { return !error_ && !claiming_ && !ended_ && !idle_.empty(); }
bool Line::finished() const { return error_ || (ended_ && idle_.size() == worked_.size()); }

void Line::take_steps(Lock& lock, unsigned thread) {
  for (;;) {
    if (can_commit()) {
      commit(lock);
    } else if (can_deliver()) {
      deliver(lock);
    } else if (can_claim()) {
      claim_and_work(lock, thread);
    } else if (!linger(lock)) {
      return;
    }
  }
}

// Runs `step` without the lock, and returns what it threw. If another step can be taken, it first wakes a thread.
template <class Step>
std::exception_ptr Line::unlocked(Lock& lock, const Step& step) {
  const bool more = can_commit() || can_deliver() || can_claim();
  const bool wakes_caller = more && std::exchange(caller_resting_, false);
  const unsigned helper = more && !wakes_caller && !resting_.empty() ? pop(resting_) : 0;
  lock.unlock();
  if (wakes_caller) wake_caller_.notify_one();
  if (helper != 0) helpers_->wake(*this, helper);

  std::exception_ptr thrown;
  try {
    step();
  } catch (...) {
    thrown = std::current_exception();
  }
  lock.lock();
  steps_ended_.fetch_add(1, std::memory_order_relaxed);
  return thrown;
}

void Line::claim_and_work(Lock& lock, unsigned thread) {
  const size_t job = pop(idle_);
  bool claimed = false;
  claiming_ = true;
  claim_error_ = unlocked(lock, [&] { claimed = steps_.claim(job); });
  claiming_ = false;
  if (!claimed || error_) {
    ended_ = true;
    idle_.push_back(job);
    return;
  }
  const size_t turn = claims_++ % worked_.size();
  unlocked(lock, [&] { steps_.work(job, thread); });
  HFB_ASSERT(worked_[turn] == kNoJob);
  worked_[turn] = job;
}

void Line::commit(Lock& lock) {
  const size_t job = std::exchange(worked_[commits_++ % worked_.size()], kNoJob);
  bool needs_delivery = false;
  committing_ = true;
  fail(unlocked(lock, [&] { needs_delivery = steps_.commit(job); }));
  committing_ = false;
  (needs_delivery ? undelivered_ : idle_).push_back(job);
}

void Line::deliver(Lock& lock) {
  const size_t job = pop(undelivered_);
  fail(unlocked(lock, [&] { steps_.deliver(job); }));
  idle_.push_back(job);
}

// Spins briefly while another thread is in a serial step. Returns whether any step has ended meanwhile.
bool Line::linger(Lock& lock) {
  if (error_ || ended_ || !(claiming_ || committing_)) return false;
  const unsigned seen = steps_ended_.load(std::memory_order_relaxed);
  const auto changed = [&] { return steps_ended_.load(std::memory_order_relaxed) != seen; };
  lock.unlock();
  const auto until = std::chrono::steady_clock::now() + kLinger;
  while (!changed() && std::chrono::steady_clock::now() < until) {
  }
  lock.lock();
  return changed();
}

void Line::fail(const std::exception_ptr& error) {
  if (!error || error_) return;
  error_ = error;
  steps_.abandon();
}

}  // namespace hfb::parallel
