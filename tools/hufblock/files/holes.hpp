// Sparse files: not reading their holes, and not writing their zeros.
#pragma once

#include <hufblock/hufblock.hpp>

#include <cstdint>
#include <functional>

#include "files/status.hpp"

namespace hfb::cli {

// Whether the file has a hole. This moves the descriptor's position, and puts it back.
bool has_holes(int fd, const FileStatus& status);

// Gives zeros for the holes of a regular file, and calls `read_data` for the rest. It leaves the descriptor's position
// anywhere.
hufblock::Source::ReadAt skipping_holes(int fd, hufblock::Source::ReadAt read_data);

// `bytes` belong at `offset` in a file. Calls `write` for the parts that hold data, in order, and leaves out the pages
// of the file, or the parts of them in `bytes`, that hold only zeros. Returns false as soon as `write` does.
bool for_each_data_extent(uint64_t offset, hufblock::Bytes bytes,
                          const std::function<bool(uint64_t offset, hufblock::Bytes data)>& write);

}  // namespace hfb::cli
