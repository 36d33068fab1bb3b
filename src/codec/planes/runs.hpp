// Divides a plane into runs whose statistics are even enough to share a table.
#pragma once

#include <optional>
#include <vector>

#include "codec/planes/tuning.hpp"

namespace hfb::huffman {

// A table that is fitted to a sample wastes this much on a second such sample, for each distinct symbol: 1 / (2 ln 2).
inline constexpr Cost kFittingLoss = 72 * kBit / 100;

struct Run {
  Bytes symbols;
  Counts sample;
  Cost entropy;  // of the sample
  uint32_t sampled;
  uint32_t distinct;  // symbols in the sample

  [[nodiscard]] bool is_exact() const { return sampled == symbols.size(); }
  [[nodiscard]] bool is_compressible() const;

  // What a table of its own costs the run, scaled to its sample: the table's bytes, the time to build it, and the
  // error of fitting it to a sample.
  [[nodiscard]] Cost table_price(const Tuning& tuning) const;

  // The run with a larger sample, if it needs one so that this error is a small share of its size.
  [[nodiscard]] std::optional<Run> enlarged(const Tuning& tuning) const;
};

// The symbol, if any, that is common enough for a sparse plane to be worth trying.
std::optional<uint8_t> dominant_symbol(const Counts& sample);

class RunFinder {
 public:
  // The result lasts until the next call.
  std::span<const Run> find(Bytes plane, const Tuning& tuning);
  // The whole plane as one run, from about that many samples.
  std::span<const Run> glance(Bytes plane, size_t samples);

 private:
  Cost search_halves(Bytes symbols, size_t chunk, size_t step, const Tuning& tuning, Run& whole);
  void join_neighbours(const Tuning& tuning);

  std::vector<Run> runs_;
};

}  // namespace hfb::huffman
