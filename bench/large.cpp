// Inputs that are far larger than the caches: threads and ranged reads.
#include <cstring>
#include <hufblock/hufblock.hpp>
#include <thread>

#include "suite.hpp"

namespace bench {
namespace {

constexpr size_t kMiB = size_t{1} << 20;
constexpr size_t kGiB = size_t{1} << 30;

// The inputs, one after the other and over again.
samples::Data repeated(const std::vector<Input>& inputs, size_t size) {
  samples::Data data;
  data.reserve(size);
  for (size_t i = 0; data.size() < size; ++i) {
    const samples::Data& next = inputs[i % inputs.size()].data;
    data.insert(data.end(), next.begin(),
                next.begin() + static_cast<ptrdiff_t>(std::min(next.size(), size - data.size())));
  }
  return data;
}

void copy_on_threads(const samples::Data& from, samples::Data& to, size_t threads) {
  const size_t share = from.size() / threads;
  std::vector<std::jthread> others;
  for (size_t i = 1; i < threads; ++i)
    others.emplace_back([&, i] { std::memcpy(&to[i * share], &from[i * share], share); });
  std::memcpy(to.data(), from.data(), share);
}

void scaling(benchmark::State& state, const std::vector<Input>& inputs, hufblock::Filter filter) {
  const samples::Data data = repeated(inputs, kGiB);
  samples::Data packed(hufblock::compress_bound(kGiB));
  samples::Data out(kGiB);
  std::array<Stopwatch, 2> encode, decode, copy;
  Stopwatch apart;
  for ([[maybe_unused]] auto iteration : state) {
    // Two calls that share nothing show what the machine allows, such as when its two CPUs are one core.
    apart.time([&] {
      const auto compress_half = [&](size_t start, samples::Data& to) {
        hufblock::compress_into({&data[start], kGiB / 2}, to, {.threads = 1, .filter = filter});
      };
      const std::jthread other([&] { compress_half(0, packed); });
      compress_half(kGiB / 2, out);
    });
    for (uint32_t i = 0; i < 2; ++i) {
      const hufblock::Options options{.threads = i + 1, .filter = filter};
      size_t size = 0;
      encode[i].time([&] { size = hufblock::compress_into(data, packed, options); });
      copy[i].time([&] { copy_on_threads(data, out, i + 1); });
      std::fill(out.begin(), out.end(), 0);
      decode[i].time([&] { hufblock::decompress_into({packed.data(), size}, out, options); });
      if (out != data) return state.SkipWithError("the round trip failed");
    }
  }
  state.counters = {
      {"enc_GB/s", encode[0].gigabytes_per_second(kGiB)},     {"dec_GB/s", decode[0].gigabytes_per_second(kGiB)},
      {"dec/memcpy", decode[0].times_as_fast_as(copy[0])},    {"enc_2/1", encode[1].times_as_fast_as(encode[0])},
      {"enc_apart/1", apart.times_as_fast_as(encode[0])},     {"dec_2/1", decode[1].times_as_fast_as(decode[0])},
      {"dec_2/memcpy_2", decode[1].times_as_fast_as(copy[1])}};
}

// An index of 4,096 blocks over four frames of 1 GiB, which are the same bytes in memory.
void ranged_read(benchmark::State& state, const std::vector<Input>& inputs) {
  const samples::Data data = repeated(inputs, kGiB);
  const samples::Data frame = hufblock::compress(data);
  const auto read_at = [&](uint64_t offset, hufblock::MutableBytes buffer) {
    const size_t size = std::min<size_t>(buffer.size(), frame.size() - offset % frame.size());
    std::memcpy(buffer.data(), &frame[offset % frame.size()], size);
    return size;
  };
  const hufblock::Archive archive(hufblock::Source::random(read_at, 4 * frame.size()), {.threads = 1});
  samples::Random random(1);
  samples::Data out(kMiB);
  double reads = 0;
  double blocks = 0;
  for ([[maybe_unused]] auto iteration : state) {
    const uint64_t offset = random.below(4 * kGiB - 4096);
    const samples::Data block = hufblock::compress({&data[offset % kGiB / kMiB * kMiB], kMiB});
    Stopwatch read, decode;
    decode.time([&] { hufblock::decompress_into(block, out, {.threads = 1}); });
    read.time([&] { archive.read(offset, {out.data(), 4096}); });
    if (out[0] != data[offset % kGiB]) return state.SkipWithError("the read gave other bytes");
    reads += read.seconds(), blocks += decode.seconds();
  }
  state.counters = {{"read_us", 1e6 * reads / static_cast<double>(state.iterations())}, {"read/block", reads / blocks}};
}

}  // namespace

void register_large(const std::vector<Input>& inputs) {
  const auto add = [](const char* name, auto run, int iterations) {
    benchmark::RegisterBenchmark(name, run)->Iterations(iterations)->Unit(benchmark::kMillisecond);
  };
  add(
      "large/1GiB/none", [&](auto& state) { scaling(state, inputs, hufblock::Filter::none); }, 5);
  add(
      "large/1GiB/auto", [&](auto& state) { scaling(state, inputs, hufblock::Filter::automatic); }, 5);
  add(
      "large/4KiB_of_4GiB", [&](auto& state) { ranged_read(state, inputs); }, 500);
}

}  // namespace bench
