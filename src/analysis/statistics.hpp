// What byte counts say about order-0 coding.
#pragma once

#include <hufblock/hufblock.h>

#include <cstdint>
#include <span>

namespace hfb::analysis {

// Everything but compressed_size. The counts add up to less than 2^61, so that huffman_bits fits.
hufblock_analysis summarise(std::span<const uint64_t, 256> counts);

}  // namespace hfb::analysis
