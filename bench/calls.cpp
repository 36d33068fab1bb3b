// Whole public calls on one thread, each beside its peers.
#include <cstdlib>

#include "contestants.hpp"
#include "kernels/dispatch.hpp"
#include "suite.hpp"

namespace bench {
namespace {

constexpr size_t kWhole = SIZE_MAX;

struct Case {
  std::string name;
  uint32_t filter = HUFBLOCK_FILTER_AUTO;
  size_t call_size = kWhole;
  uint32_t level = 0;
  const char* kernel = nullptr;

  [[nodiscard]] hufblock_options options() const {
    hufblock_options options = HUFBLOCK_OPTIONS_INIT;
    options.threads = 1;
    options.filter = filter;
    options.kernel = kernel;
    // The effort is what release 1.0 knows of a level.
    options.effort = level == 1 ? HUFBLOCK_EFFORT_FAST : HUFBLOCK_EFFORT_DEFAULT;
    options.level = level == 1 ? 0 : level;
    return options;
  }
};

// The first contestant is compared with each of the others.
void race(benchmark::State& state, const samples::Data& data, const std::vector<Contestant>& field) {
  struct Result {
    Stopwatch encode, decode;
    size_t size = 0;
  };
  std::vector<Result> results(field.size());
  samples::Data out(data.size());
  Stopwatch copy;
  for ([[maybe_unused]] auto iteration : state) {
    for (size_t i = 0; i < field.size(); ++i) {
      results[i].encode.time([&] { results[i].size = field[i].compress(data); });
      std::fill(out.begin(), out.end(), 0);
      results[i].decode.time([&] { field[i].decompress(out); });
      if (out != data) return state.SkipWithError((field[i].name + " failed its round trip").c_str());
    }
    copy.time([&] { benchmark::DoNotOptimize(std::memcpy(out.data(), data.data(), data.size())); });
  }
  const Result& ours = results[0];
  state.counters = {{"enc_GB/s", ours.encode.gigabytes_per_second(data.size())},
                    {"dec_GB/s", ours.decode.gigabytes_per_second(data.size())},
                    {"memcpy_GB/s", copy.gigabytes_per_second(data.size())}};
  for (size_t i = 1; i < field.size(); ++i) {
    state.counters["enc/" + field[i].name] = ours.encode.times_as_fast_as(results[i].encode);
    state.counters["dec/" + field[i].name] = ours.decode.times_as_fast_as(results[i].decode);
    state.counters["size/" + field[i].name] = static_cast<double>(ours.size) / static_cast<double>(results[i].size);
  }
}

// peers(input size, call size) makes the other contestants.
template <class Peers>
void add(const std::string& group, const Case& setup, const std::vector<Input>& inputs, Peers peers) {
  for (const Input& input : inputs) {
    const std::string name = "calls/" + group + "/" + setup.name + "/" + input.name;
    benchmark::RegisterBenchmark(name.c_str(), [setup, peers, &data = input.data](benchmark::State& state) {
      const size_t call_size = std::min(setup.call_size, data.size());
      std::vector<Contestant> field = peers(data.size(), call_size);
      field.insert(field.begin(), hufblock_contestant("hufblock", {}, setup.options(), data.size(), call_size));
      race(state, data, field);
    })->Unit(benchmark::kMillisecond);
  }
}

}  // namespace

void register_calls(const std::vector<Input>& inputs) {
  std::vector<Case> plain{{"none", HUFBLOCK_FILTER_NONE},
                          {"none_64K", HUFBLOCK_FILTER_NONE, 64 << 10},
                          {"none_4K", HUFBLOCK_FILTER_NONE, 4 << 10}};
  const auto huff0 = [](size_t size, size_t call_size) { return std::vector{huff0_contestant(size, call_size)}; };
  for (const Case& setup : plain) add("huff0", setup, inputs, huff0);
  const std::vector<const hfb::kernels::Kernel*> kernels = hfb::kernels::available();
  for (const hfb::kernels::Kernel* kernel : std::span(kernels).subspan(1)) {
    const Case setup{
        .name = std::string("none_") + kernel->name, .filter = HUFBLOCK_FILTER_NONE, .kernel = kernel->name};
    add("huff0", setup, inputs, huff0);
  }

  for (const auto& [level, zstd_level] : {std::pair{1U, 1}, {3U, 1}, {6U, 3}, {9U, 9}}) {
    const Case setup{.name = std::to_string(level) + "_beside_zstd_" + std::to_string(zstd_level), .level = level};
    add("level", setup, inputs, [level = zstd_level](size_t size, size_t) {
      return std::vector{zstd_contestant(size, level), lz4_contestant(size)};
    });
  }

  add("rows", {.name = "3_beside_zstd_3", .level = 3}, inputs,
      [](size_t size, size_t) { return std::vector{zstd_contestant(size, 3)}; });
  add("rows", {.name = "6_beside_xz_6", .level = 6}, inputs, [](size_t size, size_t) {
    return std::vector{zstd_contestant(size, 3), xz_contestant(size, 6)};
  });

  const char* path = std::getenv("HUFBLOCK_RELEASE");
  if (path == nullptr) return;
  const Library release = Library::load(path);
  plain.push_back({.name = "default"});
  plain.push_back({.name = "fast", .level = 1});
  for (const Case& setup : plain) {
    add("release", setup, inputs, [=](size_t size, size_t call_size) {
      return std::vector{hufblock_contestant("release", release, setup.options(), size, call_size)};
    });
  }
}

}  // namespace bench
