// hufblock_bench [FILE or FOLDER...] [Google Benchmark's flags]
// If $HUFBLOCK_RELEASE is the path of another release's libhufblock.so, that is timed too.
#include <cmath>
#include <cstdio>
#include <map>

#include "suite.hpp"

namespace {

// Adds the geometric mean over the inputs of each counter of the whole calls.
class Reporter : public benchmark::ConsoleReporter {
 public:
  Reporter() : ConsoleReporter(OO_Tabular) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      failed_ = failed_ || run.error_occurred;
      const std::string& name = run.run_name.function_name;
      if (run.run_type != Run::RT_Iteration || run.error_occurred || !name.starts_with("calls/")) continue;
      Mean& mean = means_[name.substr(0, name.rfind('/'))];
      ++mean.runs;
      for (const auto& [counter, value] : run.counters) mean.log_sums[counter] += std::log(value.value);
    }
  }

  void Finalize() override {
    if (!means_.empty()) std::puts("\nGeometric means over the inputs:");
    for (const auto& [name, mean] : means_) {
      std::printf("%-36s", name.c_str());
      for (const auto& [counter, sum] : mean.log_sums)
        std::printf(" %s=%.4g", counter.c_str(), std::exp(sum / mean.runs));
      std::puts("");
    }
  }

  [[nodiscard]] bool failed() const { return failed_; }

 private:
  struct Mean {
    int runs = 0;
    std::map<std::string, double> log_sums;
  };
  std::map<std::string, Mean> means_;
  bool failed_ = false;
};

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  const std::span<char*> paths(argv + 1, argv + argc);
  if (std::any_of(paths.begin(), paths.end(), [](const char* path) { return path[0] == '-'; })) {
    std::fputs("usage: hufblock_bench [FILE or FOLDER...] [--benchmark_filter=REGEX] ...\n", stderr);
    return 2;
  }
  const std::vector<bench::Input> inputs = bench::load_inputs(paths);
  bench::register_stages(inputs);
  bench::register_calls(inputs);
  bench::register_large(inputs);
  Reporter reporter;
  const size_t ran = benchmark::RunSpecifiedBenchmarks(&reporter);
  benchmark::Shutdown();
  return ran == 0 || reporter.failed() ? 1 : 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "hufblock_bench: %s\n", error.what());
  return 1;
}
