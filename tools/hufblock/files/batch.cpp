#include "files/batch.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "terminal/console.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

// An item has at most seven descriptors open. The rest leaves room for those that the process inherited.
constexpr rlim_t kDescriptorsPerThread = 16;
// Address space, not memory: a stack of 8 MiB, the 128 MiB that malloc maps to give a thread an arena, and buffers.
constexpr rlim_t kAddressSpacePerThread = rlim_t{256} << 20;

// A run that fits the process's limits with one thread must not fail because it has more.
size_t usable_threads(const Settings& settings) {
  rlim_t threads = hufblock::resolve(settings.codec).threads;
  const auto fit = [&](auto resource, rlim_t for_each_thread) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) threads = std::min(threads, limit.rlim_cur / for_each_thread);
  };
  fit(RLIMIT_NOFILE, kDescriptorsPerThread);
  fit(RLIMIT_AS, kAddressSpacePerThread);
  fit(RLIMIT_DATA, kAddressSpacePerThread);
  return threads;
}

bool attempt(const Item& item, const Settings& settings, const Handler& handle) {
  try {
    handle(Input(item, settings), settings);
    return true;
  } catch (const StdoutError&) {
    throw;
  } catch (const FileError& error) {
    say(error.what());
  } catch (const hufblock::Error& error) {
    const bool lacks_base = error.status() == HUFBLOCK_ERROR_BASE && settings.base.empty();
    say(item.name() + ": " + error.what() + (lacks_base ? "; give it with --base" : ""));
  } catch (const std::bad_alloc&) {
    say(item.name() + ": out of memory");
  } catch (const std::exception& error) {
    say(item.name() + ": " + error.what());
  }
  return false;
}

// A small archive can hold much content, in blocks that take far more memory than a small file does.
bool holds_much(const Input& input, const Settings& settings) {
  try {
    return settings.reads_archives() && hufblock::inspect(input.source()).totals.original_size > kLargestConcurrentFile;
  } catch (const hufblock::Error& error) {
    return error.status() == HUFBLOCK_ERROR_CORRUPT || error.status() == HUFBLOCK_ERROR_TRUNCATED;
  }
}

// Consecutive items that may run side by side. Several threads call `work` at once.
class Batch {
 public:
  Batch(std::span<const Item> items, const Settings& settings, const Handler& handle)
      : items_(items), settings_(settings), handle_(handle), messages_(items.size()) {}

  // Takes items until none is left.
  void work() noexcept {
    try {
      hufblock::Context context;
      Settings settings = settings_;
      settings.codec.context = &context;
      settings.codec.threads = 1;
      settings.shows_progress = false;
      const Handler handle = [this](const Input& input, const Settings& on_one_thread) {
        if (!holds_much(input, settings_)) return handle_(input, on_one_thread);
        const std::lock_guard lock(all_threads_);
        handle_(input, settings_);
      };
      for (size_t index = next_++; index < items_.size(); index = next_++) {
        std::string lines;
        const HeldMessages held(lines);
        if (attempt(items_[index], settings, handle)) ++successes_;
        report(index, std::move(lines));
      }
    } catch (const std::exception&) {
      // There was no memory even for a message. The other threads go on, and `finish` tells of any item that is left.
    }
  }

  // Call when all threads have returned. Returns whether every item succeeded.
  bool finish() {
    for (; reported_ < items_.size(); ++reported_) {
      if (messages_[reported_]) {
        say_lines(*messages_[reported_]);
      } else {
        say(items_[reported_].name() + ": out of memory");
      }
    }
    return successes_ == items_.size();
  }

 private:
  // An item's messages are written as soon as those of all earlier items have been.
  void report(size_t index, std::string lines) {
    const std::lock_guard lock(mutex_);
    messages_[index] = std::move(lines);
    for (; reported_ < items_.size() && messages_[reported_]; ++reported_) say_lines(*messages_[reported_]);
  }

  const std::span<const Item> items_;
  const Settings& settings_;
  const Handler& handle_;
  std::mutex all_threads_;  // held by the item that uses the threads and the context of settings_
  std::atomic<size_t> next_ = 0;
  std::atomic<size_t> successes_ = 0;
  std::mutex mutex_;                                  // guards what follows
  std::vector<std::optional<std::string>> messages_;  // set once the item is done
  size_t reported_ = 0;
};

bool run_side_by_side(std::span<const Item> items, size_t threads, const Settings& settings, const Handler& handle) {
  Batch batch(items, settings, handle);
  std::vector<std::thread> helpers;
  try {
    while (helpers.size() + 1 < std::min(threads, items.size())) helpers.emplace_back(&Batch::work, &batch);
  } catch (const std::exception&) {
    // The threads that did start are enough.
  }
  batch.work();
  for (std::thread& helper : helpers) helper.join();
  return batch.finish();
}

}  // namespace

bool for_each_input(std::span<const Item> items, const Settings& settings, const Handler& handle) {
  const size_t threads = items.size() > 1 ? usable_threads(settings) : 1;
  bool succeeded = true;
  while (!items.empty()) {
    const size_t concurrent = threads > 1 ? std::ranges::find(items, false, &Item::concurrent) - items.begin() : 0;
    succeeded &= concurrent > 1 ? run_side_by_side(items.first(concurrent), threads, settings, handle)
                                : attempt(items.front(), settings, handle);
    items = items.subspan(std::max<size_t>(concurrent, 1));
  }
  return succeeded;
}

}  // namespace hfb::cli
