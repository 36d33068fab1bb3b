#include "parallel/team.hpp"

#include <hufblock/hufblock.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <csignal>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "parallel/cpu_count.hpp"

namespace hfb::parallel {
namespace {

constexpr unsigned kMaxThreads = 1024;

// What a child process has to know about its parent.
struct ForkState {
  std::atomic<unsigned> generation = 0;  // threads from an earlier generation do not exist
  std::atomic<unsigned> inside_tbb = 0;
  std::atomic<bool> tbb_unusable = false;  // a thread that is gone may hold one of oneTBB's locks
};
constinit ForkState fork_state;

[[gnu::constructor]] void watch_forks() {
  pthread_atfork(nullptr, nullptr, [] {
    ++fork_state.generation;
    if (fork_state.inside_tbb != 0) fork_state.tbb_unusable = true;
  });
}

struct InsideTbb {
  InsideTbb() { ++fork_state.inside_tbb; }
  ~InsideTbb() { --fork_state.inside_tbb; }
};

// Threads that start in its scope leave signals to the host's threads, except those that their own calls raise.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int own : {SIGPIPE, SIGXFSZ, SIGTTIN, SIGTTOU, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGPROF}) {
      sigdelset(&blocked, own);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &before_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_;
};

void run_pipeline(Flow& flow, size_t jobs) {
  using tbb::filter_mode;
  const auto claim = [&](tbb::flow_control& control) {
    Job* job = flow.claim();
    if (job == nullptr) control.stop();
    return job;
  };
  const auto step = [&](filter_mode mode, void (Flow::*method)(Job&)) {
    return tbb::make_filter<Job*, Job*>(mode, [&flow, method](Job* job) {
      (flow.*method)(*job);
      return job;
    });
  };
  // Isolated, so that a cancelled task group of the caller's cannot cut the output short unnoticed.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_pipeline(jobs,
                         tbb::make_filter<void, Job*>(filter_mode::serial_in_order, claim) &
                             step(filter_mode::parallel, &Flow::work) &
                             step(filter_mode::serial_in_order, &Flow::commit) &
                             tbb::make_filter<Job*, void>(filter_mode::parallel, [&](Job* job) { flow.retire(*job); }),
                         context);
}

}  // namespace

unsigned resolve_threads(uint32_t option) {
  if (option == 1 || fork_state.tbb_unusable) return 1;
  if (option == HUFBLOCK_THREADS_CALLER_ARENA) {
    const InsideTbb inside;
    return tbb::this_task_arena::max_concurrency();
  }
  return std::min(option == 0 ? usable_cpus() : option, kMaxThreads);
}

// An arena and its helper threads. Between runs the helpers sleep outside oneTBB.
class Team::Crew {
 public:
  explicit Crew(unsigned threads) : threads_(threads), arena_(static_cast<int>(threads), threads) {
    arena_.initialize();
    helpers_.reserve(threads - 1);
    const SignalsBlocked blocked;
    try {
      while (helpers_.size() < threads - 1) {
        auto helper = std::make_unique<Helper>();
        helper->thread = std::thread([this, self = helper.get()] { serve(*self); });
        helpers_.push_back(std::move(helper));
      }
    } catch (const std::exception&) {
      // The helpers that did start are enough.
    }
  }

  ~Crew() {
    std::unique_lock lock(mutex_);
    closing_ = true;
    lock.unlock();
    for (const auto& helper : helpers_) helper->wake.notify_one();
    for (const auto& helper : helpers_) helper->thread.join();
  }

  [[nodiscard]] unsigned threads() const { return threads_; }
  [[nodiscard]] bool inherited() const { return generation_ != fork_state.generation; }

  void run(Flow& flow, unsigned threads, size_t jobs) {
    arena_.execute([&] {
      struct Shift {
        Crew& crew;
        ~Shift() { crew.dismiss(); }
      } const shift{*this};
      summon(threads - 1);
      run_pipeline(flow, jobs);
    });
  }

 private:
  // A helper takes tasks from the arena while it waits for `group`, which stays unfinished as long as `hold` exists.
  struct Helper {
    tbb::task_group_context context{tbb::task_group_context::isolated};
    tbb::task_group group{context};
    tbb::task_handle hold;
    bool summoned = false;
    std::condition_variable wake;
    std::thread thread;
  };

  void summon(size_t count) {
    for (size_t i = 0; i < std::min(count, helpers_.size()); ++i) {
      Helper& helper = *helpers_[i];
      helper.hold = helper.group.defer([] {});
      std::unique_lock lock(mutex_);
      helper.summoned = true;
      lock.unlock();
      helper.wake.notify_one();
    }
  }

  void dismiss() {
    std::unique_lock lock(mutex_);
    for (const auto& helper : helpers_) {
      helper->summoned = false;
      helper->hold = {};
    }
    all_left_.wait(lock, [&] { return working_ == 0; });
  }

  void serve(Helper& helper) {
    std::unique_lock lock(mutex_);
    for (;;) {
      helper.wake.wait(lock, [&] { return helper.summoned || closing_; });
      if (closing_) return;
      helper.summoned = false;
      ++working_;
      lock.unlock();
      try {
        arena_.execute([&] { helper.group.wait(); });
      } catch (const std::exception&) {
        // No memory to enter the arena: the other threads do the work.
      }
      lock.lock();
      if (--working_ == 0) all_left_.notify_one();
    }
  }

  const unsigned threads_;
  const unsigned generation_ = fork_state.generation;
  tbb::task_arena arena_;
  std::vector<std::unique_ptr<Helper>> helpers_;
  std::mutex mutex_;  // guards what follows, and Helper::summoned
  std::condition_variable all_left_;
  unsigned working_ = 0;
  bool closing_ = false;
};

Team::Team() = default;
Team::~Team() { drop_crew(); }

void Team::drop_crew() {
  if (!crew_) return;
  const InsideTbb inside;
  // Joining threads that stayed behind in the parent would never end, so their crew is leaked.
  Crew* const crew = crew_.release();
  if (!crew->inherited()) delete crew;
}

void Team::run(Flow& flow, unsigned threads, size_t jobs) {
  const InsideTbb inside;
  if (crew_ && (crew_->inherited() || crew_->threads() < threads)) drop_crew();
  if (!crew_) crew_ = std::make_unique<Crew>(threads);
  crew_->run(flow, threads, jobs);
}

void Team::run_in_callers_arena(Flow& flow, size_t jobs) {
  const InsideTbb inside;
  // While it waits, this thread must not start on other tasks of the caller's.
  tbb::this_task_arena::isolate([&] { run_pipeline(flow, jobs); });
}

}  // namespace hfb::parallel
