#include "parallel/team.hpp"

#include <hufblock/hufblock.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>

#include "parallel/limits.hpp"
#include "parallel/onetbb.hpp"

namespace hfb::parallel {
namespace {

// How many forks lie between the first process and this one. Threads of an earlier generation do not exist here.
constinit std::atomic<unsigned> fork_generation = 0;

[[gnu::constructor]] void count_forks() {
  pthread_atfork(nullptr, nullptr, [] { ++fork_generation; });
}

// The thread leaves signals to the host's threads, except those that its own calls raise.
bool start_thread(pthread_t& thread, void* (*body)(void*), void* argument) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  pthread_attr_setstacksize(&attributes, kStackSize);
  sigset_t blocked;
  sigset_t before;
  sigfillset(&blocked);
  for (const int own : {SIGPIPE, SIGXFSZ, SIGTTIN, SIGTTOU, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGPROF}) {
    sigdelset(&blocked, own);
  }
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  const bool started = pthread_create(&thread, &attributes, body, argument) == 0;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace

// An arena and its helper threads. Between runs the helpers sleep outside oneTBB, so that a fork finds it at rest.
class Team::Crew {
 public:
  explicit Crew(unsigned slots) : slots_(slots), arena_(static_cast<int>(slots), slots) { arena_.initialize(); }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  ~Crew() {
    std::unique_lock lock(mutex_);
    closing_ = true;
    lock.unlock();
    for (Helper& helper : helpers_) helper.woken.notify_one();
    for (const Helper& helper : helpers_) pthread_join(helper.thread, nullptr);
  }

  [[nodiscard]] bool inherited() const { return generation_ != fork_generation; }
  [[nodiscard]] unsigned slots() const { return slots_; }

  void run(Steps& steps, Capacity capacity) {
    arena_.execute([&] {
      const struct Dismissal {
        Crew& crew;
        ~Dismissal() { crew.dismiss(); }
      } dismissal{*this};
      summon(capacity.seats - 1);
      run_pipeline(steps, capacity);
    });
  }

 private:
  // A thread that waits for a task group runs the arena's other tasks meanwhile, which is how a helper joins in. Its
  // `group` stays unfinished as long as `hold` exists.
  struct Helper {
    explicit Helper(Crew& its_crew) : crew(its_crew) {}

    Crew& crew;
    pthread_t thread{};
    tbb::task_group_context context{tbb::task_group_context::isolated};
    tbb::task_group group{context};
    tbb::task_handle hold;
    bool summoned = false;  // guarded by the crew's mutex
    std::condition_variable woken;
  };

  bool hire() {
    Helper& helper = helpers_.emplace_back(*this);
    if (start_thread(helper.thread, serve, &helper)) return true;
    helpers_.pop_back();
    return false;
  }

  void summon(size_t count) {
    for (size_t number = 0; number < count && (number < helpers_.size() || hire()); ++number) {
      Helper& helper = helpers_[number];
      helper.hold = helper.group.defer([] {});
      std::unique_lock lock(mutex_);
      helper.summoned = true;
      lock.unlock();
      helper.woken.notify_one();
    }
  }

  // It does not wait for the helpers to leave the arena, since on a busy machine one may not run for a while.
  void dismiss() {
    for (Helper& helper : helpers_) helper.hold = {};
    const std::lock_guard lock(mutex_);
    for (Helper& helper : helpers_) helper.summoned = false;
  }

  static void* serve(void* argument) {
    // In a library that was loaded with dlopen, a thread's first exception allocates, and aborts if it cannot.
    // This call makes that allocation now, rather than when the exception is std::bad_alloc.
    [[maybe_unused]] const volatile int exceptions = std::uncaught_exceptions();

    Helper& helper = *static_cast<Helper*>(argument);
    Crew& crew = helper.crew;
    std::unique_lock lock(crew.mutex_);
    for (;;) {
      helper.woken.wait(lock, [&] { return helper.summoned || crew.closing_; });
      if (crew.closing_) return nullptr;
      helper.summoned = false;
      const InsideTbb inside(InsideTbb::kHelper);
      lock.unlock();
      try {
        crew.arena_.execute([&] { helper.group.wait(); });
      } catch (const std::exception&) {
        // There is no memory to enter the arena, so the other threads do the work.
      }
      lock.lock();
    }
  }

  const unsigned generation_ = fork_generation;
  const unsigned slots_;  // never fewer than the threads, since oneTBB would start a worker for one that finds no slot
  tbb::task_arena arena_;
  std::deque<Helper> helpers_;  // only the calling thread touches it, and its elements never move
  std::mutex mutex_;            // guards what follows
  bool closing_ = false;
};

Team::Team() = default;
Team::~Team() { disband(); }

void Team::disband() {
  // Joining threads that stayed behind in the parent would never end, so their crew is leaked.
  Crew* const crew = crew_.release();
  if (crew == nullptr || crew->inherited()) return;
  const InsideTbb inside;
  delete crew;
}

void Team::run(Steps& steps, Capacity capacity, uint32_t threads_option) {
  const InsideTbb inside;
  if (threads_option == HUFBLOCK_THREADS_CALLER_ARENA) {
    // While it waits, this thread must not start on other tasks of the caller's.
    return tbb::this_task_arena::isolate([&] { run_pipeline(steps, capacity); });
  }
  if (crew_ && (crew_->inherited() || crew_->slots() < capacity.seats)) disband();
  if (!crew_) crew_ = std::make_unique<Crew>(capacity.seats);
  crew_->run(steps, capacity);
}

}  // namespace hfb::parallel
