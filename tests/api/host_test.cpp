// How the library behaves inside a host program: threads, forks, limits and oneTBB.
#include <dlfcn.h>
#include <execinfo.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <catch2/catch.hpp>
#include <cstring>
#include <semaphore>
#include <thread>

#include "api/content.hpp"

using namespace harness;

namespace {

size_t count_threads() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), std::filesystem::directory_iterator());
}

// Whether `body` returns true in a child process, without printing, crashing or hanging.
bool holds_in_child(const std::function<bool()>& body) {
  content();
  const File printed;
  const pid_t child = fork();
  if (child == 0) {
    dup2(printed.fd, STDOUT_FILENO);
    dup2(printed.fd, STDERR_FILENO);
    alarm(120);
    try {
      _exit(body() ? 0 : 1);
    } catch (...) {
      _exit(2);
    }
  }
  int status = -1;
  waitpid(child, &status, 0);
  const Data text = printed.content();
  UNSCOPED_INFO("wait status " << status << ", printed: " << std::string(text.begin(), text.end()));
  return status == 0 && text.empty();
}

// The source gives its next block only when the sink has had all the earlier ones, as a peer that waits for answers
// does.
bool converses(Options options) {
  constexpr size_t kBlock = 256 << 10;
  std::atomic<uint64_t> answered = 0;
  uint64_t asked = 0;
  const auto ask = [&](MutableBytes buffer) {
    while (answered < asked) std::this_thread::yield();
    const size_t size = std::min(buffer.size(), content().size() - asked);
    std::copy_n(content().begin() + asked, size, buffer.begin());
    asked += size;
    return size;
  };
  options.block_size = kBlock;
  options.progress = [&](uint64_t in, uint64_t) { answered = in; };
  const Outcome outcome = packed(Source::stream(ask), options);
  return decompress(outcome.output, {.threads = 1}) == content();
}

// Whether a function of oneTBB's library, with `name` in its symbol, is among this thread's callers.
bool called_from_onetbb(std::string_view name = "") {
  std::array<void*, 128> frames{};
  const int count = backtrace(frames.data(), frames.size());
  return std::any_of(frames.begin(), frames.begin() + count, [&](void* frame) {
    Dl_info found{};
    return dladdr(frame, &found) != 0 && std::strstr(found.dli_fname, "/libtbb") != nullptr &&
           std::string_view(found.dli_sname != nullptr ? found.dli_sname : "").find(name) != std::string_view::npos;
  });
}

}  // namespace

TEST_CASE("blocks are read and written by oneTBB's pipeline, unless there is one thread") {
  CHECK(holds_in_child([] {
    for (const uint32_t threads : {1, 3}) {
      std::atomic<int> by_onetbb = 0, by_others = 0, below_pipeline = 0;
      const auto look = [&](size_t size) {
        if (size < 100000) return;  // a header or an index
        ++(called_from_onetbb() ? by_onetbb : by_others);
        below_pipeline += called_from_onetbb("parallel_pipeline") ? 1 : 0;
      };
      const Sink sink = Sink::stream([&](Bytes bytes) { look(bytes.size()); });
      compress_stream(random_of(content(), look), sink, {.threads = threads});
      decompress_stream(random_of(compress(content()), look), sink, {.threads = threads});
      // Four blocks are read and written, in each direction.
      if (by_onetbb + by_others != 16) return false;
      if (threads == 1 ? by_onetbb != 0 : by_others != 0 || below_pipeline == 0) return false;
    }
    return true;
  }));
}

TEST_CASE("a callback can use oneTBB, and is not entered again while it waits there") {
  CHECK(holds_in_child([] {
    static thread_local bool inside = false;
    std::atomic<bool> reentered = false;
    const auto in_parallel = [&](size_t) {
      if (std::exchange(inside, true)) reentered = true;
      tbb::parallel_for(0, 8, [](int) { std::this_thread::sleep_for(std::chrono::microseconds(200)); });
      inside = false;
    };
    const Options options{.threads = 3, .block_size = 64 << 10};
    return packed(random_of(content(), in_parallel), options).gave(compress(content(), options)) && !reentered;
  }));
}

TEST_CASE("one thread or one block starts no thread, and threads end with their call") {
  CHECK(holds_in_child([] {
    size_t most = 0;
    const auto watch = [&](uint64_t, uint64_t) { most = std::max(most, count_threads()); };
    if (!round_trips({.threads = 1, .progress = watch})) return false;
    if (!round_trips({.threads = 4, .block_size = 4 << 20, .progress = watch}) || most != 1) return false;
    if (!round_trips({.threads = 3, .progress = watch}) || most < 3) return false;
    // A joined thread may stay listed for a moment.
    while (count_threads() != 1) std::this_thread::yield();
    return true;
  }));
}

TEST_CASE("threads really work side by side, also more of them than there are CPUs") {
  CHECK(holds_in_child([] {
    const unsigned threads = std::min(std::thread::hardware_concurrency() + 3, 16U);
    const Data data(threads << 20, 0);
    std::atomic<unsigned> inside = 0;
    const auto meet = [&](size_t) {
      for (++inside; inside < threads;) std::this_thread::yield();
    };
    return packed(random_of(data, meet), {.threads = threads}).gave(compress(data));
  }));
}

TEST_CASE("the default thread count follows CPU affinity") {
  CHECK(holds_in_child([] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    return sched_setaffinity(0, sizeof one, &one) == 0 && resolve().threads == 1 &&
           resolve({.threads = 9}).threads == 9;
  }));
}

TEST_CASE("a child process can go on with its parent's context, archive and writer") {
  auto context = std::make_unique<Context>();
  const Options options{.threads = 3, .context = context.get()};
  const Data file = compress(content(), options);
  const Archive archive(Source::memory(file), {.threads = 3});
  archive.extract(0, UINT64_MAX, Sink::discard());
  Data rewritten;
  Writer writer(into(rewritten), {.threads = 3});
  writer.write(content());

  CHECK(holds_in_child([&] {
    Data restored(content().size());
    archive.read(0, restored);
    writer.finish();
    const bool good =
        restored == content() && rewritten == file && round_trips(options) && resolve(options).threads == 3;
    context.reset();
    return good;
  }));
  CHECK(holds_in_child([&] {
    context.reset();
    return round_trips({.threads = 3});
  }));
  CHECK(round_trips(options));
}

TEST_CASE("a child that was forked in the middle of another thread's call works, on one thread") {
  std::binary_semaphore inside(0), resume(0);
  bool paused = false;
  const auto pause_once = [&](uint64_t, uint64_t) {
    if (std::exchange(paused, true)) return;
    inside.release();
    resume.acquire();
  };
  const Data zeros(2 << 20, 0);
  const std::jthread busy([&] { compress(zeros, {.threads = 2, .progress = pause_once}); });
  inside.acquire();
  // Lets the other worker finish: a sanitizer's allocator does not survive a fork while it is in use.
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  CHECK(holds_in_child([] { return round_trips({.threads = 3}) && resolve({.threads = 3}).threads == 1; }));
  resume.release();
}

TEST_CASE("when the system refuses threads, the calling one does the work") {
  CHECK(holds_in_child([] {
    const rlimit none{0, 0};
    constexpr uid_t kNobody = 65534;  // the limit does not bind root
    if ((getuid() == 0 && setuid(kNobody) != 0) || setrlimit(RLIMIT_NPROC, &none) != 0) return false;
    size_t most = 0;
    return round_trips({.threads = 4, .progress = [&](auto...) { most = std::max(most, count_threads()); }}) &&
           most == 1;
  }));
}

#ifndef HUFBLOCK_SANITIZED  // a sanitizer's allocator ends the process when it has no address space
TEST_CASE("running out of address space is a status") {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const hufblock_source source = hufblock_source_random(
      [](void*, uint64_t, void* buffer, size_t size, size_t* got) { return std::memset(buffer, 0, *got = size), 0; },
      64 << 20, nullptr);
  for (const rlim_t spare : {0, 1 << 20, 4 << 20, 9 << 20, 20 << 20, 50 << 20, 200 << 20}) {
    CAPTURE(spare);
    CHECK(holds_in_child([&] {
      const rlimit limit{pages * getpagesize() + spare, RLIM_INFINITY};
      hufblock_options options = HUFBLOCK_OPTIONS_INIT;
      options.threads = 8;
      options.block_size = 8 << 20;
      hufblock_totals totals{};
      if (setrlimit(RLIMIT_AS, &limit) != 0) return false;
      const Status status = hufblock_compress_stream(&source, nullptr, &totals, &options);
      return status == HUFBLOCK_ERROR_RESOURCES || (status == HUFBLOCK_OK && totals.original_size == source.size);
    }));
  }
}

TEST_CASE("what fits a memory limit with one thread finishes with any number") {
  const Data file = compress(content(), {.threads = 1, .block_size = 64 << 10});
  const auto finishes = [&](int resource, rlim_t spare, uint32_t threads) {
    return holds_in_child([&] {
      std::array<size_t, 6> pages{};
      std::ifstream statm("/proc/self/statm");
      for (size_t& field : pages) statm >> field;
      const rlimit limit{pages[resource == RLIMIT_AS ? 0 : 5] * getpagesize() + spare, RLIM_INFINITY};
      const Options options{.threads = threads, .block_size = 64 << 10};
      if (setrlimit(resource, &limit) != 0) return false;
      Writer writer(Sink::discard(), options);
      writer.write(content());
      writer.write({content().data(), 1});
      writer.finish();
      return compress_stream(stream_of(content()), Sink::discard(), options).compressed_size == file.size() &&
             decompress_stream(stream_of(file), Sink::discard(), options).original_size == content().size();
    });
  };
  const int resource = GENERATE(RLIMIT_AS, RLIMIT_DATA);
  REQUIRE(finishes(resource, 24 << 20, 1));
  for (const rlim_t spare : {24, 70, 140, 210, 480, 970}) {
    CAPTURE(resource, spare);
    CHECK(finishes(resource, spare << 20, 32));
  }
}
#endif

TEST_CASE("many threads call at once") {
  std::atomic<int> good = 0;
  {
    std::vector<std::jthread> callers;
    for (uint32_t threads = 0; threads < 5; ++threads) {
      callers.emplace_back([&good, threads] { good += round_trips({.threads = threads}) ? 1 : 0; });
    }
  }
  CHECK(good == 5);
}

TEST_CASE("calls run in the caller's arena, and its cancelled task group does not cut them short") {
  CHECK(holds_in_child([] {
    bool good = true;
    const auto in_arena = [&](uint64_t, uint64_t) { good = good && tbb::this_task_arena::max_concurrency() == 2; };
    const Options options{.threads = HUFBLOCK_THREADS_CALLER_ARENA, .progress = in_arena};
    const unsigned reserved = resolve().threads > 1 ? 1 : 2;  // oneTBB warns if it is asked for more workers than CPUs
    tbb::task_arena(2, reserved).execute([&] {
      tbb::task_group group;
      group.run_and_wait([&] {
        group.cancel();
        const bool restored = round_trips(options);
        good = good && restored && resolve(options).threads == 2;
      });
    });
    return good;
  }));
}

TEST_CASE("a call in the caller's arena ends, though the host's threads take its tasks and then leave") {
  CHECK(holds_in_child([] {
    tbb::task_arena arena(2, 2);
    std::atomic<bool> started = false;
    tbb::task_group group;
    tbb::task_handle hold = group.defer([] {});
    std::binary_semaphore stolen(0);
    const std::thread::id caller = std::this_thread::get_id();
    const std::jthread host([&] { arena.execute([&] { group.wait(); }); });
    // The host's wait ends within its first job, which is slow, so the commits of later jobs are left in its queue.
    const auto on_read = [&](size_t) {
      if (std::this_thread::get_id() == caller) {
        if (!started.exchange(true)) stolen.acquire();
        return;
      }
      stolen.release();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      hold = {};
    };
    const Options options{.threads = HUFBLOCK_THREADS_CALLER_ARENA, .block_size = 64 << 10};
    const Outcome outcome = arena.execute([&] { return packed(random_of(content(), on_read), options); });
    return outcome.gave(compress(content(), {.threads = 1, .block_size = 64 << 10}));
  }));
}

TEST_CASE("a read that blocks never holds back the output before it") {
  CHECK(holds_in_child([] { return converses({.threads = 4}); }));
  CHECK(holds_in_child([] {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 1);
    return converses({.threads = 4}) && converses({.threads = HUFBLOCK_THREADS_CALLER_ARENA});
  }));
  // The slots are all reserved, so oneTBB sends no worker, however many there are.
  for (const int slots : {1, 4}) {
    CHECK(holds_in_child([&] {
      return tbb::task_arena(slots, slots).execute([] {
        return converses({.threads = HUFBLOCK_THREADS_CALLER_ARENA});
      });
    }));
  }
}

TEST_CASE("a host's global_control bounds the threads") {
  // On a small machine, one of these is also what oneTBB reports when there is no limit.
  const uint32_t bound = GENERATE(1, 2, 3, 4);
  CHECK(holds_in_child([&] {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, bound);
    size_t most = 0;
    compress(content(), {.threads = 8, .progress = [&](auto...) { most = std::max(most, count_threads()); }});
    return most == bound && resolve({.threads = 8}).threads == bound;
  }));
}

TEST_CASE("resolve tells how many threads really run") {
  CHECK(holds_in_child([] {
    size_t most = 0;
    struct Stop {};
    const auto count = [&](auto...) {
      most = count_threads();
      throw Stop();
    };
    const Options options{.threads = 16, .block_size = 64 << 20, .effort = Effort::fast, .progress = count};
    const File holes;
    if (ftruncate(holes.fd, off_t{2} << 30) != 0) return false;
    try {
      compress_stream(Source::fd(holes.fd), Sink::discard(), options);
    } catch (const Stop&) {
      return most == resolve(options).threads && most <= 4;
    }
    return false;
  }));
}
