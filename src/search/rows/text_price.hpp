// What a few KiB of text would cost as matches and literals.
#pragma once

#include "search/rows/workshop.hpp"

namespace hfb::rows {

Cost price_text(Bytes text);

}  // namespace hfb::rows
