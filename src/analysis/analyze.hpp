// Compresses a source to nowhere, and notes what happens on the way.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "frame/config.hpp"
#include "io/source.hpp"

namespace hfb::analysis {

struct BlockReport {
  uint64_t original_size;
  uint64_t compressed_size;                          // with the block's header
  std::vector<std::pair<const char*, size_t>> runs;  // method and length
};

// Blocks are counted and coded in parallel. `on_block` gets them in order, one call at a time.
hufblock_analysis analyze(const frame::Config& config, io::Source& source,
                          const std::function<void(const BlockReport&)>& on_block);

}  // namespace hfb::analysis
