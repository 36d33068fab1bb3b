#include "files/batch.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <vector>

#include "parallel/loop.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/signals.hpp"

namespace hfb::cli {
namespace {

// An item has at most ten descriptors open. The rest leaves room for those that the process inherited.
constexpr rlim_t kDescriptorsPerThread = 16;
// The buffers and tools for a file of kLargestConcurrentFile, with room to spare.
constexpr size_t kMemoryPerThread = 8 * kLargestConcurrentFile;

// A run that fits the process's limits with one thread must not fail because it has more.
uint32_t usable_threads(const Settings& settings) {
  rlimit descriptors{};
  const uint32_t threads = hufblock::resolve(settings.codec).threads;
  if (getrlimit(RLIMIT_NOFILE, &descriptors) != 0) return threads;
  return std::clamp<rlim_t>(descriptors.rlim_cur / kDescriptorsPerThread, 1, threads);
}

bool attempt(const Item& item, const Settings& settings, const Handler& handle) {
  try {
    const Input input(item, settings);
    handle(input, settings);
    input.report_fallback(settings);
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
  DeferredStop::obey();  // A failure must not make the run forget that it was asked to stop.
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

// What one thread keeps from item to item.
struct Seat {
  explicit Seat(Settings given) : settings(std::move(given)) {
    settings.codec.context = &context;
    settings.codec.threads = 1;
    settings.shows_progress = false;
  }

  hufblock::Context context;
  Settings settings;
};

// An item's messages are written as soon as those of all earlier items have been.
bool run_side_by_side(std::span<const Item> items, const parallel::Loop& loop, const Settings& settings,
                      const Handler& handle) {
  struct Result {
    bool succeeded = false;
    std::string messages;
  };
  std::vector<Result> results(items.size());
  std::vector<std::optional<Seat>> seats(loop.threads());
  std::mutex all_threads;  // held by the item that uses the threads and the context of `settings`
  const Handler handle_by_size = [&](const Input& input, const Settings& on_one_thread) {
    if (!holds_much(input, settings)) return handle(input, on_one_thread);
    const std::lock_guard lock(all_threads);
    handle(input, settings);
  };

  const auto work = [&](size_t item, unsigned seat) {
    try {
      if (!seats[seat]) seats[seat].emplace(settings);
      const HeldMessages held(results[item].messages);
      results[item].succeeded = attempt(items[item], seats[seat]->settings, handle_by_size);
    } catch (const std::bad_alloc&) {
      // There was no memory even for a message. The other items go on, and `report` tells of this one.
    }
  };
  bool succeeded = true;
  const auto report = [&](size_t item) {
    const Result result = std::move(results[item]);
    say_lines(result.messages);
    if (!result.succeeded && result.messages.empty()) say(items[item].name() + ": out of memory");
    succeeded &= result.succeeded;
  };
  loop.run(work, report);
  return succeeded;
}

}  // namespace

bool for_each_input(std::span<const Item> items, const Settings& settings, const Handler& handle) {
  const uint32_t threads = items.size() > 1 ? usable_threads(settings) : 1;
  bool succeeded = true;
  while (!items.empty()) {
    const size_t concurrent = std::ranges::find(items, false, &Item::concurrent) - items.begin();
    const std::span<const Item> batch = items.first(std::max<size_t>(concurrent, 1));
    if (const parallel::Loop loop(batch.size(), threads, kMemoryPerThread); loop.threads() > 1) {
      succeeded &= run_side_by_side(batch, loop, settings, handle);
    } else {
      for (const Item& item : batch) succeeded &= attempt(item, settings, handle);
    }
    items = items.subspan(batch.size());
  }
  return succeeded;
}

}  // namespace hfb::cli
