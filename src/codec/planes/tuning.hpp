// How hard the entropy stage works, and what it gives up in size for time. None of this is part of the format.
#pragma once

#include <algorithm>

#include "codec/planes/headers.hpp"
#include "codec/planes/lengths.hpp"

namespace hfb::huffman {

// The lists of a piece this long about fill the first-level cache.
inline constexpr size_t kUsualPiece = 32 << 10;

struct Tuning {
  // Counts every symbol, cuts runs finely, and uses Huffman's own lengths.
  bool exhaustive;
  // Runs are made of chunks: a quarter of the plane, kept within these sizes.
  size_t least_chunk;
  size_t most_chunk;
  // A plane is sampled at least this many times, and at least once in this many symbols.
  size_t samples;
  size_t widest_step;
  // A glance at a plane that is probably like the last one takes this many samples.
  size_t glance;
  // The sample is enlarged until its error is one part in this many of the coded size.
  Cost error_divisor;
  // The time that building a table takes, as the bytes that it has to save.
  Cost table_time;
  // For each symbol: what a branch of the tree costs in time, and what coding has to save over storing.
  Cost branch_price;
  Cost least_gain;
  size_t piece;

  [[nodiscard]] constexpr Prices prices(size_t symbols) const {
    // On a short run, the search for a faster shape takes longer than it saves.
    if (symbols < kUsualPiece) return {0, 0};
    // A leaf and its branch take as long to set up as one branch takes over about 1300 symbols.
    return {branch_price, branch_price * 1300 / static_cast<Cost>(kUsualPiece)};
  }

  // For a plane whose elements also have a stored one. Each bit that it loses is a smaller share of the whole, so it
  // can give up more of them for time.
  [[nodiscard]] constexpr Tuning beside_noise() const {
    Tuning tuning = *this;
    tuning.branch_price = std::max(branch_price, kBit * 3 / 32);
    tuning.error_divisor = std::min<Cost>(error_divisor, 50);
    tuning.table_time = 12 * table_time;
    tuning.glance = glance / 2;
    return tuning;
  }
};

// Within about 2% of the smallest size.
inline constexpr Tuning kQuick{.exhaustive = false,
                               .least_chunk = kMaxPlane,
                               .most_chunk = kMaxPlane,
                               .samples = 2 << 10,
                               .widest_step = 32,
                               .glance = 1 << 10,
                               .error_divisor = 64,
                               .table_time = 64,
                               .branch_price = kBit / 16,
                               .least_gain = kBit / 32,
                               .piece = kUsualPiece};

// Within about 0.5%.
inline constexpr Tuning kUsual{.exhaustive = false,
                               .least_chunk = 32 << 10,
                               .most_chunk = 64 << 10,
                               .samples = 4 << 10,
                               .widest_step = 16,
                               .glance = 2 << 10,
                               .error_divisor = 300,
                               .table_time = 64,
                               .branch_price = kBit / 64,
                               .least_gain = kBit / 32,
                               .piece = kUsualPiece};

inline constexpr Tuning kThorough{.exhaustive = true,
                                  .least_chunk = 4 << 10,
                                  .most_chunk = 4 << 10,
                                  .samples = kMaxPlane,
                                  .widest_step = 1,
                                  .glance = kMaxPlane,
                                  .error_divisor = 300,
                                  .table_time = 0,
                                  .branch_price = 0,
                                  .least_gain = 0,
                                  .piece = kernels::kMaxPiece};

}  // namespace hfb::huffman
