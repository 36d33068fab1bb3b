// HFMN, the Huffman format of CompressKit, from reader to writer. Both calls report progress and throw Failure.
#pragma once

#include <hufblock/hufblock.h>

#include <functional>

#include "hfmn/decoder.hpp"
#include "io/progress.hpp"
#include "kernels/dispatch.hpp"

namespace hfb::hfmn {

using Write = std::function<void(Bytes)>;

// Takes two passes. `read_again` gives the input a second time, from its start; if it is empty, a temporary file does.
hufblock_totals compress(const Read& read, const Read& read_again, const Write& write, io::Progress& progress,
                         const kernels::Kernel& kernel);

hufblock_totals decompress(const Read& read, const Write& write, io::Progress& progress, uint64_t max_output);

}  // namespace hfb::hfmn
