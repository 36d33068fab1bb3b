#include <catch2/catch.hpp>
#include <numeric>
#include <thread>

#include "parallel/cgroup.hpp"
#include "parallel/loop.hpp"
#include "parallel/runner.hpp"
#include "support/samples.hpp"

using namespace hfb::parallel;
namespace fs = std::filesystem;

namespace {

constexpr size_t kMiB = 1 << 20;

// A folder of files that stand in for /proc and /sys.
class FakeRoot {
 public:
  FakeRoot() { REQUIRE(mkdtemp(path_.data()) != nullptr); }
  ~FakeRoot() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  void add(const std::string& name, const std::string& text) const {
    fs::create_directories(fs::path(path_ + name).parent_path());
    std::ofstream(path_ + name) << text;
  }
  [[nodiscard]] unsigned quota() const { return cgroup_cpu_quota(path_).value_or(0); }
  [[nodiscard]] std::optional<uint64_t> room() const { return cgroup_memory_room(path_); }

 private:
  std::string path_ = fs::temp_directory_path() / "hufblock-XXXXXX";
};

struct Parcel : Ticket {
  int number = 0;
  bool done = false;
};

// Stands for scratch memory, of which there may be only so much.
struct Permit {
  std::shared_ptr<int> held;
};

// Numbers that go through the stages, with hooks that can delay or fail them.
class Counting final : public Stages<Parcel, Permit> {
 public:
  static constexpr int kCount = 300;

  bool claim(Parcel& job) override {
    if (next_ == kCount) return false;
    job.work = job.footprint = kMiB;
    job.number = next_;
    job.done = false;
    on_claim(job);
    ++next_;
    return true;
  }
  uint64_t work_after(const Parcel& /*job*/) override { return (kCount - next_) * kMiB; }
  void work(Parcel& job, Permit& tools) override {
    for (uint64_t turns = samples::Random(job.number).below(4); turns > 0; --turns) std::this_thread::yield();
    on_work(job, tools);
    job.done = true;
  }
  bool commit(Parcel& job) override {
    if (job.done) committed.push_back(job.number);
    ++commits;
    return job.number % 2 == 0;
  }
  void deliver(Parcel& job) override {
    on_deliver(job);
    ++delivered;
  }
  void abandon() noexcept override {}
  [[nodiscard]] size_t tools_size(const Parcel& /*job*/) const override { return 0; }

  [[nodiscard]] bool committed_first(int count) const {
    std::vector<int> expected(count);
    std::iota(expected.begin(), expected.end(), 0);
    return committed == expected;
  }

  std::function<void(Parcel&)> on_claim = [](Parcel&) {};
  std::function<void(Parcel&, Permit&)> on_work = [](Parcel&, Permit&) {};
  std::function<void(Parcel&)> on_deliver = [](Parcel&) {};
  std::vector<int> committed;
  std::atomic<int> commits = 0;
  std::atomic<int> delivered = 0;

 private:
  int next_ = 0;
};

}  // namespace

TEST_CASE("jobs are committed in order and delivered once, also when they outgrow the plan") {
  Runner<Parcel, Permit> runner;
  for (const uint32_t threads : {1U, 2U, 9U, 3U, HUFBLOCK_THREADS_CALLER_ARENA}) {
    for (const bool grows : {false, true}) {
      Counting counting;
      if (grows) counting.on_claim = [](Parcel& job) { job.footprint = kMiB << job.number / 30; };
      runner.run(counting, threads);
      CHECK((counting.committed_first(Counting::kCount) && counting.delivered == Counting::kCount / 2));
    }
  }
}

TEST_CASE("the earliest failure is the one that is thrown, after all the jobs before it") {
  const uint32_t threads = GENERATE(1, 5);
  const int failing_claim = GENERATE(90, 103);
  Counting counting;
  counting.on_claim = [&](Parcel& job) {
    if (job.number == failing_claim) throw std::runtime_error(std::to_string(job.number));
  };
  counting.on_work = [](Parcel& job, Permit&) {
    if (job.number >= 100) throw std::runtime_error(std::to_string(job.number));
  };
  const int first = std::min(failing_claim, 100);
  CHECK_THROWS_WITH((Runner<Parcel, Permit>().run(counting, threads)), std::to_string(first));
  CHECK(counting.committed_first(first));
}

TEST_CASE("a delivery that fails late still wins over a later job's failure") {
  Counting counting;
  counting.on_deliver = [&](Parcel& job) {
    if (job.number != 10) return;
    while (counting.commits < 12) std::this_thread::yield();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    throw std::runtime_error("10");
  };
  counting.on_work = [](Parcel& job, Permit&) {
    if (job.number == 11) throw std::runtime_error("11");
  };
  CHECK_THROWS_WITH((Runner<Parcel, Permit>().run(counting, 3)), "10");
}

TEST_CASE("a claim that blocks holds back no job before it, however they overtook each other") {
  Counting counting;
  // In each ten, the first job is slow, so that the others queue up behind it, and one claim waits for all.
  counting.on_work = [](Parcel& job, Permit&) {
    if (job.number % 10 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  };
  const int waiting = GENERATE(4, 5, 9);
  counting.on_claim = [&](Parcel& job) {
    while (job.number % 10 == waiting && counting.commits < job.number) std::this_thread::yield();
  };
  Runner<Parcel, Permit>().run(counting, GENERATE(2U, 3U, HUFBLOCK_THREADS_CALLER_ARENA));
  CHECK(counting.committed_first(Counting::kCount));
}

TEST_CASE("a loop works side by side, gives each thread a seat of its own, and finishes in order") {
  constexpr size_t kRounds = 5000;
  const Loop loop(kRounds, GENERATE(1, 4), 0);
  const size_t failing = GENERATE(5000, 4500);
  std::vector<size_t> work_by_seat(loop.threads());
  std::atomic<size_t> worked = 0;
  size_t finished = 0;
  const auto work = [&](size_t round, unsigned seat) {
    while (round == 0 && loop.threads() > 1 && worked < 1000) std::this_thread::yield();
    ++work_by_seat.at(seat);
    ++worked;
    if (round >= failing) throw std::runtime_error(std::to_string(round));
  };
  const auto run = [&] { loop.run(work, [&](size_t round) { finished += round == finished ? 1 : kRounds; }); };
  if (failing == kRounds) {
    run();
  } else {
    CHECK_THROWS_WITH(run(), "4500");
  }
  CHECK(finished == failing);
  CHECK(std::reduce(work_by_seat.begin(), work_by_seat.end()) == worked);
}

TEST_CASE("an operation that has memory for one thread finishes on fewer than it started with") {
  Counting counting;
  std::atomic<int> refusals = 0;
  std::mutex mutex;
  std::weak_ptr<int> only_permit;
  SECTION("claims fail") {
    counting.on_claim = [&](Parcel& job) {
      if (job.number < 20 || job.alone()) return;
      ++refusals;
      throw NoRoom();
    };
  }
  SECTION("work fails") {
    counting.on_work = [&](Parcel&, Permit& tools) {
      std::unique_lock lock(mutex);
      if (!tools.held && !only_permit.expired()) {
        ++refusals;
        throw std::bad_alloc();
      }
      if (!tools.held) only_permit = tools.held = std::make_shared<int>();
      lock.unlock();
      // The thread that has the permit must not do all the work before another has tried.
      while (refusals == 0) std::this_thread::yield();
    };
  }
  Runner<Parcel, Permit>().run(counting, 8);
  CHECK((refusals > 0 && counting.committed_first(Counting::kCount) && counting.delivered == Counting::kCount / 2));
}

TEST_CASE("an operation that has no memory even for one thread fails") {
  Counting counting;
  counting.on_work = [](Parcel& job, Permit&) {
    if (job.number == 50) throw std::bad_alloc();
  };
  CHECK_THROWS_AS((Runner<Parcel, Permit>().run(counting, GENERATE(1, 4))), std::bad_alloc);
  CHECK(counting.committed_first(50));
}

TEST_CASE("threads take half of the room under each limit") {
  // A thread works in 2 * 2 + 6 = 10 MiB. A helper adds a stack of 8 MiB, and reserves 64 MiB for malloc.
  const MemoryNeeds needs{.job = 2 * kMiB, .thread = 6 * kMiB};
  CHECK(threads_that_fit(64, needs, {}) == 64);
  CHECK(threads_that_fit(64, needs, {.resident = 200 * kMiB}) == 10);
  CHECK(threads_that_fit(64, needs, {.data = 200 * kMiB}) == 6);
  CHECK(threads_that_fit(64, needs, {.address_space = 200 * kMiB}) == 2);
  CHECK(threads_that_fit(64, needs, {.resident = 0}) == 1);
  // Two would fit, but oneTBB might not.
  CHECK(threads_that_fit(64, needs, {.data = 60 * kMiB}) == 1);
  // Memory that the threads hold already is theirs, so asking again gives the same answer.
  CHECK(threads_that_fit(64, needs, {.resident = 100 * kMiB}, 10) == 10);
  CHECK(threads_that_fit(64, {.job = 128 * kMiB}, {}) == 4);
}

TEST_CASE("cgroup quotas are found") {
  const FakeRoot root;
  CHECK(root.quota() == 0);

  SECTION("version 2: the tightest among the ancestors, rounded up") {
    root.add("/proc/self/cgroup", "0::/a/b:c/d\n");
    root.add("/proc/self/mountinfo",
             "1 0 8:1 / / rw - ext4 /dev/a rw\n2 1 0:2 / /c\\040g rw shared:4 - cgroup2 none rw\n");
    root.add("/c g/a/b:c/d/cpu.max", "max 100000\n");
    CHECK(root.quota() == 0);
    root.add("/c g/a/b:c/cpu.max", "800000 100000\n");
    CHECK(root.quota() == 8);
    root.add("/c g/a/cpu.max", "125000 50000\n");
    CHECK(root.quota() == 3);
    root.add("/c g/cpu.max", "1000 100000\n");
    CHECK(root.quota() == 1);
  }
  SECTION("version 1, mounted at a container's group") {
    root.add("/proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/box/job\n0::/\n");
    root.add("/proc/self/mountinfo",
             "2 1 0:2 /box /set rw - cgroup cgroup rw,cpuset\n3 1 0:3 /box /cpu rw - cgroup cgroup rw,cpu,cpuacct\n");
    for (const std::string folder : {"/set", "/cpu", "/cpu/job"}) root.add(folder + "/cpu.cfs_period_us", "100000\n");
    root.add("/set/cpu.cfs_quota_us", "100000\n");
    root.add("/cpu/job/cpu.cfs_quota_us", "-1\n");
    CHECK(root.quota() == 0);
    root.add("/cpu/cpu.cfs_quota_us", "400000\n");
    CHECK(root.quota() == 4);
    root.add("/cpu/job/cpu.cfs_quota_us", "150000\n");
    CHECK(root.quota() == 2);
  }
}

TEST_CASE("cgroup memory limits are found, and cached files do not count against them") {
  const FakeRoot root;
  SECTION("version 2") {
    root.add("/proc/self/cgroup", "0::/a/b\n");
    root.add("/proc/self/mountinfo", "2 1 0:2 / /c rw shared:4 - cgroup2 none rw\n");
    root.add("/c/a/b/memory.max", "max\n");
    root.add("/c/a/b/memory.current", "300\n");
    CHECK(root.room() == std::nullopt);
    root.add("/c/a/memory.max", "1000\n");
    root.add("/c/a/memory.current", "900\n");
    root.add("/c/a/memory.stat", "anon 400\nfile 500\ninactive_file 200\nactive_file 150\n");
    CHECK(root.room() == 450);
    root.add("/c/a/b/memory.high", "250\n");
    CHECK(root.room() == 0);
  }
  SECTION("version 1") {
    root.add("/proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n");
    root.add("/proc/self/mountinfo", "2 1 0:2 / /m rw - cgroup cgroup rw,memory\n");
    root.add("/m/memory.limit_in_bytes", "9223372036854771712\n");
    CHECK(root.room() == std::nullopt);
    root.add("/m/job/memory.limit_in_bytes", "1000\n");
    root.add("/m/job/memory.usage_in_bytes", "700\n");
    root.add("/m/job/memory.stat", "inactive_file 1\ntotal_inactive_file 100\ntotal_active_file 50\n");
    CHECK(root.room() == 450);
  }
}
