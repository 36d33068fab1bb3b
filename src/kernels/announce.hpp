// Tells the loops which memory comes next.
#pragma once

#include "base/bytes.hpp"
#include "kernels/kernel.hpp"

namespace hfb::kernels {

// Reads a byte of each page, so that the loops can fetch from them.
inline Upcoming announce(Bytes window) {
  for (size_t i = 0; i < window.size(); i += kPageSize) {
    [[maybe_unused]] const uint8_t touched = static_cast<const volatile uint8_t&>(window[i]);
  }
  return {window.data(), window.size()};
}

}  // namespace hfb::kernels
