#include "parallel/team.hpp"

#include <pthread.h>

#include <csignal>
#include <deque>
#include <utility>

#include "parallel/limits.hpp"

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

class Team::Crew final : public Helpers {
 public:
  Crew() = default;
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

  // Between lines. Returns how many of `threads` there are, with the calling one.
  unsigned grow_to(unsigned threads) {
    while (helpers_.size() + 1 < threads) {
      Helper& helper = helpers_.emplace_back(*this, helpers_.size() + 1);
      if (start_thread(helper.thread, serve, &helper)) continue;
      helpers_.pop_back();
      return helpers_.size() + 1;
    }
    return threads;
  }

  void wake(Line& line, unsigned thread) noexcept override {
    Helper& helper = helpers_[thread - 1];
    std::unique_lock lock(mutex_);
    helper.line = &line;
    lock.unlock();
    helper.woken.notify_one();
  }

  void wait() override {
    std::unique_lock lock(mutex_);
    all_left_.wait(lock, [&] { return helping_ == 0; });
    // Those that have not yet answered their call must not answer it once the line is gone.
    for (Helper& helper : helpers_) helper.line = nullptr;
  }

 private:
  struct Helper {
    Helper(Crew& its_crew, unsigned its_number) : crew(its_crew), number(its_number) {}

    Crew& crew;
    const unsigned number;
    pthread_t thread{};
    Line* line = nullptr;  // the one that it is called to; guarded by the crew's mutex
    std::condition_variable woken;
  };

  static void* serve(void* argument) {
    // In a library that was loaded with dlopen, a thread's first exception allocates, and aborts if it cannot.
    // This call makes that allocation now, rather than when the exception is std::bad_alloc.
    [[maybe_unused]] const volatile int exceptions = std::uncaught_exceptions();

    Helper& helper = *static_cast<Helper*>(argument);
    Crew& crew = helper.crew;
    std::unique_lock lock(crew.mutex_);
    for (;;) {
      helper.woken.wait(lock, [&] { return helper.line != nullptr || crew.closing_; });
      if (crew.closing_) return nullptr;
      Line& line = *std::exchange(helper.line, nullptr);
      ++crew.helping_;
      lock.unlock();
      line.help(helper.number);
      lock.lock();
      if (--crew.helping_ == 0) crew.all_left_.notify_one();
    }
  }

  const unsigned generation_ = fork_generation;
  std::deque<Helper> helpers_;  // changed only between lines, and its elements never move
  std::mutex mutex_;            // guards what follows
  std::condition_variable all_left_;
  unsigned helping_ = 0;
  bool closing_ = false;
};

Team::Team() = default;
Team::~Team() { disband(); }

void Team::disband() {
  // Joining threads that stayed behind in the parent would never end, so their crew is leaked.
  Crew* const crew = crew_.release();
  if (crew != nullptr && !crew->inherited()) delete crew;
}

void Team::run(Line& line, unsigned threads) {
  if (crew_ && crew_->inherited()) disband();
  if (!crew_) crew_ = std::make_unique<Crew>();
  line.run(*crew_, crew_->grow_to(threads));
}

}  // namespace hfb::parallel
