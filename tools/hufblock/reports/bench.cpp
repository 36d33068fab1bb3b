#include "reports/bench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <tuple>

#include "reports/disk_bench.hpp"
#include "reports/json.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// Larger than any cache, yet three copies of it fit in a small machine's memory.
constexpr size_t kLargestSample = size_t{256} << 20;
constexpr uint32_t kDefaultBlockSize = 1 << 20;
// Each figure is the best of the runs in this time, and of no fewer than this many.
constexpr std::chrono::milliseconds kTimePerFigure(50);
constexpr int kFewestRuns = 3;
// A run that is this long is not repeated: noise hardly shows in it, and the high levels would take minutes.
constexpr std::chrono::seconds kLongRun(1);
// A setting is recommended only if its size is this near the smallest, and over a more usual one only if it is faster
// by more than the noise.
constexpr double kSizeTolerance = 1.005;
constexpr double kClearlyFaster = 0.9;
constexpr const char* kResultRow = "  {:<9} {:>7} {:>6} {:>13} {:>7} {:>14} {:>16} {:>6}  {}\n";

std::vector<uint8_t> read_sample(const Input& input) {
  std::vector<uint8_t> sample(std::min<uint64_t>(input.expected_size().value_or(0) + 1, kLargestSample));
  size_t size = 0;
  while (size < kLargestSample) {
    if (size == sample.size()) sample.resize(std::min(2 * size, kLargestSample));
    const size_t count = read_some(input.fd(), std::span(sample).subspan(size));
    if (count == 0) break;
    size += count;
  }
  if (size == 0) throw FileError(input.name(), "is empty; there is nothing to time");
  sample.resize(size);
  return sample;
}

// The fastest of several runs, which leaves out page faults, the start of threads and most noise.
double best_speed(size_t bytes, const std::function<void()>& operation) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + kTimePerFigure;
  Clock::duration best = Clock::duration::max();
  for (int run = 0; run < kFewestRuns || Clock::now() < deadline; ++run) {
    const Clock::time_point start = Clock::now();
    operation();
    best = std::clamp(Clock::now() - start, Clock::duration(1), best);
    if (best >= kLongRun) break;
  }
  return static_cast<double>(bytes) / std::chrono::duration<double>(best).count();
}

class Bench {
 public:
  explicit Bench(std::vector<uint8_t> sample)
      : sample_(std::move(sample)), packed_(hufblock::compress_bound(sample_.size())), restored_(sample_.size()) {}

  [[nodiscard]] size_t size() const { return sample_.size(); }
  [[nodiscard]] hufblock::Bytes sample() const { return sample_; }

  double memcpy_speed() {
    return best_speed(size(), [&] { std::memcpy(restored_.data(), sample_.data(), size()); });
  }

  Measurement measure(const hufblock::Options& options) {
    Measurement result{options.kernel, options.threads, options.block_size, options.level};
    result.compress_speed =
        best_speed(size(), [&] { result.compressed_size = hufblock::compress_into(sample_, packed_, options); });
    // No byte that an earlier round trip left may pass the check.
    std::transform(sample_.begin(), sample_.end(), restored_.begin(), [](uint8_t byte) { return ~byte; });
    const hufblock::Bytes packed = std::span(packed_).first(result.compressed_size);
    result.decompress_speed = best_speed(size(), [&] { hufblock::decompress_into(packed, restored_, options); });
    if (restored_ != sample_) {
      throw std::runtime_error(fmt::format("the round trip failed with the {} kernel, -{} -T{} -B{}", options.kernel,
                                           options.level, options.threads, size_argument(options.block_size)));
    }
    const hufblock::Archive archive(hufblock::Source::memory(packed));
    archive.describe([&](const char* method, uint64_t length) { result.methods[method] += length; });
    return result;
  }

 private:
  std::vector<uint8_t> sample_;
  std::vector<uint8_t> packed_;
  std::vector<uint8_t> restored_;
};

std::vector<std::string> available_kernels() {
  std::vector<std::string> kernels;
  for (const char* name : {"avx512", "avx512bw", "avx2", "neon", "portable"}) {
    try {
      kernels.emplace_back(hufblock::resolve({.kernel = name}).kernel);
    } catch (const hufblock::Error& error) {
      if (error.status() != HUFBLOCK_ERROR_UNSUPPORTED) throw;
    }
  }
  return kernels;
}

// The library gives no thread less than a block, and fewer threads than were asked for when blocks are large.
uint32_t threads_that_run(const hufblock::Options& options, size_t sample_size) {
  const size_t blocks = (sample_size - 1) / options.block_size + 1;
  return std::min<size_t>(hufblock::resolve(options).threads, blocks);
}

// Thread counts and block sizes are swept together. Then each other level and each other kernel is timed once, with
// the fewest threads and the usual block size. What the user has given is not swept.
std::vector<hufblock::Options> sweep(const hufblock::Options& given, size_t sample_size) {
  const hufblock::Resolved resolved = hufblock::resolve(given);
  std::vector<uint32_t> thread_counts;
  for (uint32_t count = 1; given.threads == 0 && count < resolved.threads; count *= 2) thread_counts.push_back(count);
  thread_counts.push_back(resolved.threads);
  std::vector<uint32_t> block_sizes{given.block_size};
  if (given.block_size == 0) {
    block_sizes = {kDefaultBlockSize / 16, kDefaultBlockSize / 4, kDefaultBlockSize};
    while (block_sizes.back() < std::min<size_t>(sample_size, 16 * kDefaultBlockSize)) {
      block_sizes.push_back(4 * block_sizes.back());
    }
  }

  std::vector<hufblock::Options> trials;
  const auto add = [&](const std::string& kernel, uint32_t level, uint32_t threads, uint32_t block_size) {
    hufblock::Options options = given;
    options.kernel = kernel;
    options.level = level;
    options.threads = threads;
    options.block_size = block_size;
    options.max_output = 0;
    options.threads = threads_that_run(options, sample_size);
    const auto key = [](const hufblock::Options& o) { return std::tie(o.kernel, o.level, o.threads, o.block_size); };
    if (std::ranges::find(trials, key(options), key) == trials.end()) trials.push_back(std::move(options));
  };
  const uint32_t usual_level = given.level != 0 ? given.level : kDefaultLevel;
  const uint32_t usual_block_size = given.block_size != 0 ? given.block_size : kDefaultBlockSize;
  for (const uint32_t threads : thread_counts) {
    for (const uint32_t block_size : block_sizes) add(resolved.kernel, usual_level, threads, block_size);
  }
  for (uint32_t level = kFastestLevel; given.level == 0 && level <= kBestLevel; ++level) {
    add(resolved.kernel, level, thread_counts[0], usual_block_size);
  }
  for (const std::string& kernel : available_kernels()) add(kernel, usual_level, thread_counts[0], usual_block_size);
  return trials;
}

// Among settings that are about as small and as fast as the best: the usual block size, and then the fewest threads.
// The level stays that of the first, since only the user knows what time is worth in bytes.
Measurement recommend(std::vector<Measurement> candidates) {
  const Measurement first = candidates.front();
  std::erase_if(candidates, [&](const Measurement& m) { return m.kernel != first.kernel || m.level != first.level; });
  const auto keep_near_best = [&](const auto& cost, double tolerance) {
    double best = std::numeric_limits<double>::infinity();
    for (const Measurement& candidate : candidates) best = std::min(best, cost(candidate));
    std::erase_if(candidates, [&](const Measurement& candidate) { return cost(candidate) > best * tolerance; });
  };
  keep_near_best([](const Measurement& m) { return static_cast<double>(m.compressed_size); }, kSizeTolerance);
  keep_near_best([](const Measurement& m) { return 1 / m.compress_speed + 1 / m.decompress_speed; },
                 1 / kClearlyFaster);
  const auto usual = std::find_if(candidates.begin(), candidates.end(),
                                  [](const Measurement& m) { return m.block_size == kDefaultBlockSize; });
  return usual != candidates.end() ? *usual : candidates.front();
}

const std::string& main_method(const Methods& methods) {
  return std::ranges::max_element(methods, {}, &Methods::value_type::second)->first;
}

}  // namespace

void bench(const Input& input, const Settings& settings) {
  if (settings.direct && (input.item().is_stdin() || !input.is_regular())) {
    throw FileError(input.name(), "is not a named regular file, so --direct has no disk to time");
  }
  Bench runner(read_sample(input));
  BenchReport report;
  report.name = input.item().path;
  report.bytes = runner.size();
  report.memcpy_speed = runner.memcpy_speed();
  const auto print_text = [&](const std::string& text) {
    if (!settings.json) print(text);
  };
  const std::string copying = megabytes(report.memcpy_speed);
  print_text(fmt::format("{}: {}{} bytes, in memory\n", printable(input.name()),
                         report.bytes == kLargestSample ? "the first " : "", grouped(report.bytes)));
  print_text(fmt::format(kResultRow, "kernel", "threads", "block", "bytes", "ratio", "compress MB/s", "decompress MB/s",
                         "level", "main method"));
  print_text(fmt::format(kResultRow, "memcpy", 1, "-", grouped(report.bytes), "100.0%", copying, copying, "-", "-"));

  for (const hufblock::Options& options : sweep(options_for(input, settings), runner.size())) {
    const Measurement& m = report.measurements.emplace_back(runner.measure(options));
    print_text(fmt::format(kResultRow, m.kernel, m.threads, size_argument(m.block_size), grouped(m.compressed_size),
                           percentage(m.compressed_size, report.bytes), megabytes(m.compress_speed),
                           megabytes(m.decompress_speed), m.level, main_method(m.methods)));
  }
  report.recommended = recommend(report.measurements);
  report.recommended_flags =
      fmt::format("-T{} -B{}", report.recommended.threads, size_argument(report.recommended.block_size));
  if (settings.codec.level != 0) report.recommended_flags += fmt::format(" -{}", settings.codec.level);
  if (settings.direct) print_text(disk_text(report.disk.emplace(time_disk(input, runner.sample(), report))));
  print(settings.json ? json_line(report)
                      : fmt::format("Every round trip was exact. Recommended flags: {}\n", report.recommended_flags));
}

}  // namespace hfb::cli
