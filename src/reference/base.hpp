// Opens a base: one file, plain or .hfb, or a folder of them. Both functions throw Failure (base).
#pragma once

#include <hufblock/hufblock.h>

#include "codec/against_base/base.hpp"

namespace hfb::reference {

// The source must be seekable, and last as long as the result. `name` is what archives will call it.
std::unique_ptr<block::Base> open_base(const hufblock_source& source, std::string name);

// A folder includes its subfolders, except hidden names and links to folders. Its files are listed now, and opened when
// they are first needed.
std::unique_ptr<block::Base> open_base(const std::string& path);

}  // namespace hfb::reference
