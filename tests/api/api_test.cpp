// The C ABI's contract, and how the library behaves inside a host program.
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <catch2/catch.hpp>
#include <cstring>
#include <semaphore>
#include <thread>

#include "api/allocations.hpp"
#include "api/harness.hpp"
#include "support/samples.hpp"

using namespace harness;

namespace {

const Data& content() {
  static const Data data = samples::skewed(4 << 20, 1);
  return data;
}

bool round_trips(const Options& options) { return decompress(compress(content(), options), options) == content(); }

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

Status compress_with(const hufblock_options* options) {
  std::array<uint8_t, 100> file{};
  size_t size = 0;
  return hufblock_compress("x", 1, file.data(), file.size(), &size, options);
}

}  // namespace

TEST_CASE("bad options are the caller's mistake") {
  for (const Options& options : std::vector<Options>{{.block_size = 4095},
                                                     {.block_size = HUFBLOCK_MAX_BLOCK_SIZE + 1},
                                                     {.effort = static_cast<Effort>(3)},
                                                     {.filter = static_cast<Filter>(5)},
                                                     {.filter = Filter::delta, .width = 3},
                                                     {.width = 16, .compat = 1},
                                                     {.width = 257},
                                                     {.level = 10},
                                                     {.compat = 2},
                                                     {.kernel = "abacus"}}) {
    CHECK(status_of([&] { resolve(options); }) == HUFBLOCK_ERROR_ARGUMENT);
  }
}

TEST_CASE("options from an older or newer header work") {
  CHECK(compress_with(nullptr) == HUFBLOCK_OK);
  struct {
    hufblock_options known = HUFBLOCK_OPTIONS_INIT;
    uint64_t newer = 0;
  } options;
  options.known.struct_size = sizeof options;
  CHECK(compress_with(&options.known) == HUFBLOCK_OK);
  options.newer = 1;
  CHECK(compress_with(&options.known) == HUFBLOCK_ERROR_UNSUPPORTED);
  options.known.struct_size = offsetof(hufblock_options, kernel);
  options.known.kernel = "not read";
  CHECK(compress_with(&options.known) == HUFBLOCK_OK);
  options.known.struct_size = 0;
  CHECK(compress_with(&options.known) == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("null arguments are refused, except for empty buffers and for freeing") {
  std::array<uint8_t, 100> file{};
  size_t size = 0;
  const hufblock_source no_source = hufblock_source_fd(-1);
  const hufblock_source no_memory = hufblock_source_memory(nullptr, 5);
  const hufblock_sink no_sink = hufblock_sink_stream(nullptr, nullptr);
  hufblock_writer* writer = nullptr;
  for (const Status status :
       {hufblock_compress(nullptr, 1, file.data(), file.size(), &size, nullptr),
        hufblock_compress("x", 1, nullptr, 100, &size, nullptr),
        hufblock_compress("x", 1, file.data(), file.size(), nullptr, nullptr),
        hufblock_compress_stream(nullptr, nullptr, nullptr, nullptr),
        hufblock_compress_stream(&no_source, nullptr, nullptr, nullptr),
        hufblock_compress_stream(&no_memory, nullptr, nullptr, nullptr),
        hufblock_writer_open(&no_sink, nullptr, &writer), hufblock_writer_write(nullptr, "x", 1),
        hufblock_reader_read(nullptr, file.data(), 1, &size), hufblock_archive_read(nullptr, 0, file.data(), 1, &size),
        hufblock_context_create(nullptr)}) {
    CHECK(status == HUFBLOCK_ERROR_ARGUMENT);
  }
  REQUIRE(hufblock_compress(nullptr, 0, file.data(), file.size(), &size, nullptr) == HUFBLOCK_OK);
  CHECK(hufblock_decompress(file.data(), size, nullptr, 0, &size, nullptr) == HUFBLOCK_OK);
  hufblock_writer_free(nullptr);
  hufblock_reader_free(nullptr);
  hufblock_archive_free(nullptr);
  hufblock_context_free(nullptr);
}

TEST_CASE("a source or sink that was filled in by hand is refused, rather than taken for a descriptor") {
  const File file;
  hufblock_source source = hufblock_source_memory("x", 1);
  hufblock_sink sink = hufblock_sink_stream([](void*, const void*, size_t) { return 0; }, nullptr);
  sink.fd = file.fd;
  CHECK(hufblock_compress_stream(&source, &sink, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
  source.fd = file.fd;
  CHECK(hufblock_compress_stream(&source, nullptr, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("ranges of values are buffers, and ranges of addresses are not") {
  STATIC_REQUIRE(std::is_convertible_v<std::string_view, Bytes>);
  STATIC_REQUIRE(std::is_convertible_v<std::vector<std::array<float, 3>>&, MutableBytes>);
  STATIC_REQUIRE(!std::is_convertible_v<std::vector<const char*>&, Bytes>);
  STATIC_REQUIRE(!std::is_convertible_v<std::vector<std::string_view>&, Bytes>);
}

TEST_CASE("a compressed vector keeps no spare memory") {
  const Data file = compress(Data(1 << 20, 0));
  CHECK(file.capacity() == file.size());
}

TEST_CASE("C callbacks cancel, and pass on their errno value from any thread") {
  const hufblock_source source = hufblock_source_memory(content().data(), content().size());
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = 3;
  const hufblock_sink full =
      hufblock_sink_stream([](void*, const void*, size_t size) { return size > 8 ? ENOSPC : 0; }, nullptr);
  const Status status = hufblock_compress_stream(&source, &full, nullptr, &options);
  const int system_error = errno;
  CHECK((status == HUFBLOCK_ERROR_IO && system_error == ENOSPC));

  options.progress = [](void*, uint64_t bytes_in, uint64_t) { return bytes_in > 1 << 20 ? 1 : 0; };
  CHECK(hufblock_compress_stream(&source, nullptr, nullptr, &options) == HUFBLOCK_ERROR_CANCELLED);
  std::thread([] { compress_with(nullptr), hufblock_context_create(nullptr); }).join();
  CHECK(std::string(hufblock_error_message()) == "cancelled");
}

TEST_CASE("a context on one thread stops allocating, and a small call without one allocates little") {
  Context context;
  const Options options{.threads = 1, .block_size = GENERATE(4096U, 0U), .context = &context};
  Data file(compress_bound(content().size()));
  Data restored(content().size());
  const auto allocations_for = [&](size_t size, const Options& used) {
    const size_t before = allocations::count;
    decompress_into({file.data(), compress_into({content().data(), size}, file, used)}, restored, used);
    return allocations::count - before;
  };
  allocations_for(content().size(), options);
  allocations_for(4096, options);
  CHECK(allocations_for(content().size(), options) == 0);
  CHECK(allocations_for(4096, options) == 0);
  CHECK(allocations_for(4096, {}) <= 10);
}

TEST_CASE("a context serves one call at a time, and is usable after a failure") {
  Context context;
  const auto reenter = [&](uint64_t, uint64_t) { compress(content(), {.context = &context}); };
  CHECK(status_of([&] { compress(content(), {.threads = 2, .context = &context, .progress = reenter}); }) ==
        HUFBLOCK_ERROR_ARGUMENT);
  for (const uint32_t threads : {2, 5, 3, 1}) CHECK(round_trips({.threads = threads, .context = &context}));
}

TEST_CASE("any allocation may fail") {
  const Data zeros(2 << 20, 0);
  const Data expected = compress(zeros);
  const hufblock_source source = hufblock_source_memory(expected.data(), expected.size());
  Data file(expected.size());
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = GENERATE(1, 3);
  size_t failures = 0;
  for (size_t nth = 1;; ++nth) {
    const size_t before = allocations::count;
    allocations::failing = before + nth;
    size_t size = 0;
    hufblock_totals totals{};
    Status status = hufblock_compress(zeros.data(), zeros.size(), file.data(), file.size(), &size, &options);
    if (status == HUFBLOCK_OK) status = hufblock_decompress_stream(&source, nullptr, &totals, &options);
    allocations::failing = 0;
    if (allocations::count < before + nth) break;
    failures += status == HUFBLOCK_ERROR_RESOURCES ? 1 : 0;
    REQUIRE((status == HUFBLOCK_ERROR_RESOURCES ||
             (status == HUFBLOCK_OK && file == expected && totals.original_size == zeros.size())));
  }
  CHECK(failures > 3);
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
