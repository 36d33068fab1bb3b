// Recovers every intact block of a damaged input, in three steps:
//
//   scanner.hpp  finds the records that pass their checks
//   frames.hpp   groups them by frame
//   restorer.hpp writes each frame's blocks in the order of their offsets, and reports what is lost or unconfirmed
//
// A seekable input is scanned whole before anything is written. A stream goes through the same steps as it arrives, and
// the blocks that cannot be written yet are held in a bounded amount of memory.
#pragma once

#include <functional>

#include "frame/config.hpp"
#include "io/sink.hpp"
#include "io/source.hpp"

namespace hfb::salvage {

using RangeListener = std::function<void(uint64_t offset, uint64_t length)>;

// `lost` gets the ranges of the output that are zeros, and `unconfirmed` those that came from intact blocks which no
// footer vouches for. Each gets its ranges in order, and may be empty. Returns whether anything was damaged.
bool salvage(const frame::Config& config, io::Source& source, io::Sink& sink, const RangeListener& lost,
             const RangeListener& unconfirmed = {});

}  // namespace hfb::salvage
