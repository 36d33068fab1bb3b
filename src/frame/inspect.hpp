// Tells what an input holds and which base it needs, without decoding it.
#pragma once

#include "frame/config.hpp"
#include "io/source.hpp"

namespace hfb::frame {

struct Inspection {
  hufblock_totals totals{};
  std::vector<block::BaseName> bases;  // of all frames, each once, in the order in which they first appear
};

// Goes by the indexes if the source can seek, and otherwise reads through it.
Inspection inspect(const Config& config, io::Source& source);

}  // namespace hfb::frame
