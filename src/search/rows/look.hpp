// Tells from a few lines whether a text comes in rows, and how to split it.
#pragma once

#include "search/rows/splitter.hpp"

namespace hfb::rows {

// It reads only `text`, and about 32 of its lines.
std::optional<Splitter> look_for_rows(Workshop& shop, Bytes text);

// Whether one segment can hold two parts with these splitters. If so, `first` becomes the splitter for both.
bool reconcile(Splitter& first, const Splitter& second);

}  // namespace hfb::rows
