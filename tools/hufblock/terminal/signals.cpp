#include "terminal/signals.hpp"

#include <fmt/core.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <random>

#include "terminal/console.hpp"

namespace hfb::cli {
namespace {

pthread_t main_thread;
std::atomic<const TemporaryName*> held_name = nullptr;

// The work is done on the main thread, which therefore cannot be creating the file at the same moment.
void die_tidily(int number) {
  if (pthread_equal(pthread_self(), main_thread) == 0) {
    pthread_kill(main_thread, number);
    for (;;) pause();
  }
  if (const TemporaryName* name = held_name.load()) name->remove();
  std::signal(number, SIG_DFL);
  clear_status();
  std::raise(number);
}

}  // namespace

void install_signal_handlers() {
  main_thread = pthread_self();
  std::signal(SIGXFSZ, SIG_IGN);  // the write then fails with EFBIG, and is reported like a full disk

  struct sigaction tidy {};
  tidy.sa_handler = die_tidily;
  tidy.sa_flags = SA_NODEFER;  // a second signal ends a handler that a stopped terminal holds up
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2,
                           SIGXCPU, SIGIO, SIGPWR, SIGSYS, SIGABRT, SIGBUS, SIGSEGV, SIGILL, SIGFPE}) {
    struct sigaction inherited {};
    if (sigaction(number, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_DFL) {
      sigaction(number, &tidy, nullptr);
    }
  }
}

// The name's length is fixed, so it fits wherever the destination's name does.
TemporaryName::TemporaryName(int directory) : directory_(directory) {
  std::random_device random;
  name_ = fmt::format(".hufblock-{:08x}{:08x}", random(), random());
  held_name = this;
}

TemporaryName::~TemporaryName() {
  remove();
  held_name = nullptr;
}

void TemporaryName::remove() const { unlinkat(directory_, name_.c_str(), 0); }

}  // namespace hfb::cli
