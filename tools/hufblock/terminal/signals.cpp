#include "terminal/signals.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <random>
#include <vector>

#include "terminal/console.hpp"

namespace hfb::cli {
namespace {

// A thread counts itself in `delays` before it reads `dying`, and the handler sets `dying` before it reads `delays`.
// So at least one of the two sees the other.
std::atomic<bool> dying = false;
std::atomic<int> delays = 0;

// Changed only under the mutex and during a CleanupDelay, so the handler can read it without a lock. It is never
// destroyed, because a signal may come while the process exits.
std::mutex held_names_mutex;
std::vector<const TemporaryName*>& held_names = *new std::vector<const TemporaryName*>;

// Runs on whichever thread gets the signal. Running twice, or on two threads at once, does no harm.
void die_tidily(int number) {
  dying = true;
  while (delays != 0) poll(nullptr, 0, 1);
  for (const TemporaryName* name : held_names) name->remove();
  std::signal(number, SIG_DFL);
  clear_status();
  std::raise(number);
}

// timeout(1) sends its signal to the command and then to its whole group, and a shell passes on a terminal's HUP. So
// the same signal within this time is the same request.
constexpr std::chrono::milliseconds kEcho{50};

// Without the alignment, Clang would call a library to load it.
struct alignas(uint64_t) StopRequest {
  int number = 0;
  uint32_t milliseconds = 0;  // on the steady clock, modulo 2^32
};
std::atomic<bool> defers_stop = false;
std::atomic<StopRequest> stop_request;
static_assert(decltype(stop_request)::is_always_lock_free);

void on_signal(int number) {
  if (defers_stop && (number == SIGTERM || number == SIGINT || number == SIGHUP)) {
    const auto since_boot = std::chrono::steady_clock::now().time_since_epoch();
    const auto now = static_cast<uint32_t>(since_boot / std::chrono::milliseconds(1));
    StopRequest first;
    if (stop_request.compare_exchange_strong(first, {number, now})) return;
    // A handler that interrupted this one may have the later time.
    if (first.number == number && static_cast<int32_t>(now - first.milliseconds) < kEcho.count()) return;
  }
  die_tidily(number);
}

}  // namespace

DeferredStop::DeferredStop() { defers_stop = true; }
DeferredStop::~DeferredStop() { defers_stop = false; }

bool DeferredStop::requested() { return stop_request.load().number != 0; }

void DeferredStop::obey() {
  defers_stop = false;
  if (requested()) die_tidily(stop_request.load().number);
}

void install_signal_handlers() {
  std::signal(SIGXFSZ, SIG_IGN);  // The write then fails with EFBIG, and is reported like a full disk.

  struct sigaction tidy {};
  tidy.sa_handler = on_signal;
  tidy.sa_flags = SA_NODEFER;  // A second signal ends a handler that a stopped terminal holds up.
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2,
                           SIGXCPU, SIGIO, SIGPWR, SIGSYS, SIGABRT, SIGBUS, SIGSEGV, SIGILL, SIGFPE}) {
    struct sigaction inherited {};
    if (sigaction(number, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_DFL) {
      sigaction(number, &tidy, nullptr);
    }
  }
}

// Signals are blocked meanwhile, since a handler on this same thread would wait for ever.
CleanupDelay::CleanupDelay() {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &previous_mask_);
  ++delays;
  if (!dying) return;
  --delays;
  for (;;) pause();
}

CleanupDelay::~CleanupDelay() {
  --delays;
  pthread_sigmask(SIG_SETMASK, &previous_mask_, nullptr);
}

// The name's length is fixed, so it fits wherever the destination's name does.
TemporaryName::TemporaryName(int directory) : directory_(directory) {
  std::random_device random;
  name_ = fmt::format(".hufblock-{:08x}{:08x}", random(), random());
  const CleanupDelay delay;
  const std::lock_guard lock(held_names_mutex);
  held_names.push_back(this);
}

TemporaryName::~TemporaryName() {
  remove();
  const CleanupDelay delay;
  const std::lock_guard lock(held_names_mutex);
  std::erase(held_names, this);
}

void TemporaryName::remove() const { unlinkat(directory_, name_.c_str(), 0); }

}  // namespace hfb::cli
