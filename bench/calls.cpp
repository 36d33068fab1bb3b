// Whole public calls on one thread, beside huff0 and memcpy.
#include <hufblock/hufblock.h>

#include "huff0.hpp"
#include "kernels/dispatch.hpp"
#include "suite.hpp"

namespace bench {
namespace {

struct Case {
  const char* name;
  uint32_t filter;
  uint32_t effort;
  size_t call_size;  // 0: the whole input in one call
};

constexpr Case kCases[] = {{"none", HUFBLOCK_FILTER_NONE, HUFBLOCK_EFFORT_DEFAULT, 0},
                           {"none_64K", HUFBLOCK_FILTER_NONE, HUFBLOCK_EFFORT_DEFAULT, 64 << 10},
                           {"none_4K", HUFBLOCK_FILTER_NONE, HUFBLOCK_EFFORT_DEFAULT, 4 << 10},
                           {"auto", HUFBLOCK_FILTER_AUTO, HUFBLOCK_EFFORT_DEFAULT, 0},
                           {"auto_fast", HUFBLOCK_FILTER_AUTO, HUFBLOCK_EFFORT_FAST, 0},
                           {"auto_best", HUFBLOCK_FILTER_AUTO, HUFBLOCK_EFFORT_BEST, 0}};

// Like Huff0, through the C ABI, with no context.
class Hufblock {
 public:
  Hufblock(size_t input_size, const Case& setup, const char* kernel)
      : piece_(setup.call_size == 0 ? input_size : setup.call_size),
        sizes_((input_size + piece_ - 1) / piece_),
        packed_(sizes_.size() * hufblock_compress_bound(piece_)) {
    options_.threads = 1;
    options_.filter = setup.filter;
    options_.effort = setup.effort;
    options_.kernel = kernel;
  }

  size_t compress(std::span<const uint8_t> src) {
    size_t total = 0;
    for (size_t i = 0; i < sizes_.size(); total += sizes_[i++]) {
      check(hufblock_compress(&src[i * piece_], std::min(piece_, src.size() - i * piece_), &packed_[total],
                              packed_.size() - total, &sizes_[i], &options_));
    }
    return total;
  }

  void decompress(std::span<uint8_t> dst) {
    size_t size = 0;
    for (size_t i = 0, at = 0; i < sizes_.size(); at += sizes_[i++]) {
      check(hufblock_decompress(&packed_[at], sizes_[i], &dst[i * piece_], dst.size() - i * piece_, &size, &options_));
    }
  }

 private:
  static void check(hufblock_status status) {
    if (status != HUFBLOCK_OK) throw std::runtime_error(hufblock_error_message());
  }

  hufblock_options options_ = HUFBLOCK_OPTIONS_INIT;
  size_t piece_;
  std::vector<size_t> sizes_;
  std::vector<uint8_t> packed_;
};

void race(benchmark::State& state, const samples::Data& data, const Case& setup, const char* kernel) {
  Hufblock ours(data.size(), setup, kernel);
  Huff0 peer = setup.call_size == 0 ? Huff0(data.size()) : Huff0(data.size(), setup.call_size);
  samples::Data out(data.size());
  Stopwatch encode, decode, peer_encode, peer_decode, copy;
  size_t size = 0;
  size_t peer_size = 0;
  for ([[maybe_unused]] auto iteration : state) {
    encode.time([&] { size = ours.compress(data); });
    std::fill(out.begin(), out.end(), 0);
    decode.time([&] { ours.decompress(out); });
    if (out != data) return state.SkipWithError("the round trip failed");
    peer_encode.time([&] { peer_size = peer.compress(data); });
    std::fill(out.begin(), out.end(), 0);
    peer_decode.time([&] { peer.decompress(out); });
    if (out != data) return state.SkipWithError("huff0's round trip failed");
    copy.time([&] { benchmark::DoNotOptimize(std::memcpy(out.data(), data.data(), data.size())); });
  }
  state.counters = {{"enc_GB/s", encode.gigabytes_per_second(data.size())},
                    {"dec_GB/s", decode.gigabytes_per_second(data.size())},
                    {"memcpy_GB/s", copy.gigabytes_per_second(data.size())},
                    {"enc/huff0", encode.times_as_fast_as(peer_encode)},
                    {"dec/huff0", decode.times_as_fast_as(peer_decode)},
                    {"size/huff0", static_cast<double>(size) / static_cast<double>(peer_size)}};
}

}  // namespace

// Every case on the fastest kernel, and the first on the others too.
void register_calls(const std::vector<Input>& inputs) {
  std::span<const Case> cases = kCases;
  for (const hfb::kernels::Kernel* available : hfb::kernels::available()) {
    const char* kernel = hfb::kernels::name_of(*available);
    for (const Case& setup : cases) {
      for (const Input& input : inputs) {
        const std::string name = std::string("calls/") + kernel + "/" + setup.name + "/" + input.name;
        benchmark::RegisterBenchmark(name.c_str(), [&, kernel](auto& state) {
          race(state, input.data, setup, kernel);
        })->Unit(benchmark::kMillisecond);
      }
    }
    cases = cases.first(1);
  }
}

}  // namespace bench
