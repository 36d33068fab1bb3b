#include "analysis/analyze.hpp"

#include <array>

#include "analysis/statistics.hpp"
#include "frame/encode.hpp"
#include "kernels/histogram.hpp"

namespace hfb::analysis {

hufblock_analysis analyze(const frame::Config& config, io::Source& source,
                          const std::function<void(const BlockReport&)>& on_block) {
  using Counts = std::array<uint64_t, 256>;
  Counts total{};  // touched only in the ordered step

  const frame::BlockObserver observe = [&](Bytes original, block::Kind kind, Bytes payload) {
    Counts counts{};
    kernels::count_bytes(original, counts);
    BlockReport report{original.size(), payload.size() + container::kBlockOverhead, {}};
    block::describe(kind, payload, original.size(),
                    [&](const char* method, size_t length) { report.runs.emplace_back(method, length); });

    return [&total, &on_block, counts, report = std::move(report)] {
      for (size_t symbol = 0; symbol < total.size(); ++symbol) total[symbol] += counts[symbol];
      on_block(report);
    };
  };

  io::Sink nowhere(nullptr);
  const hufblock_totals frame = frame::compress(config, source, nowhere, &observe);
  hufblock_analysis result = summarise(total);
  result.compressed_size = frame.compressed_size;
  return result;
}

}  // namespace hfb::analysis
