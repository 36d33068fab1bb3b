// The outline of an input is where its blocks are. This finds every block of a seekable source from its footers and
// indexes, reading from the end backwards.
#pragma once

#include <optional>
#include <vector>

#include "frame/place.hpp"
#include "io/source.hpp"

namespace hfb::frame {

// Fills `places` unless that is null. Gives nothing if the frames' outlines are damaged or absent.
std::optional<hufblock_totals> try_read_outline(const io::Source& source, std::vector<Place>* places);

// The same, but throws the Failure that decoding from the front would meet.
hufblock_totals read_outline(io::Source& source, std::vector<Place>* places);

}  // namespace hfb::frame
