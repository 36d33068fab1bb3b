// --flush-timeout: compressing into an archive that others read and append to meanwhile.
#pragma once

#include "files/input.hpp"
#include "files/output.hpp"

namespace hfb::cli {

// A frame ends when its first byte has waited for the timeout, so a steady trickle is flushed too. Ending the frame,
// and not just the block, leaves an archive that is valid and can be appended to when the run is killed between two.
// A request to stop also ends the frame, and then the process.
hufblock::Totals compress_promptly(const Input& input, std::chrono::milliseconds timeout, Output& output,
                                   const hufblock::Options& options);

}  // namespace hfb::cli
