// Tells from a small sample whether data is blank, numbers or other bytes. That "texture" decides how the data is
// looked for in the base.
#pragma once

#include "base/bytes.hpp"
#include "kernels/base_loops.hpp"

namespace hfb::block {

// The search reads everything as words of this size. A word that ends with the top byte of a float of 2, 4 or 8 bytes
// orders much as that float does, so one way of looking serves all three.
inline constexpr size_t kWordSize = sizeof(uint64_t);

// The bytes that a look takes in.
inline constexpr size_t kLookSize = 1024;

enum class Texture : uint8_t {
  blank,    // one word over and over, which costs next to nothing alone
  numbers,  // elements of 2, 4 or 8 bytes
  bytes     // anything else, such as text
};

struct Look {
  Texture texture = Texture::blank;
  // Bit k is set if words that start k bytes into the sample end with a top byte. `phase` is the surest such k.
  uint8_t phases = 0;
  uint8_t phase = 0;
};

// Looks at the first kLookSize bytes.
Look look_at(Bytes sample);

// How many of the first bytes are blank. It is a whole number of words, or all of them.
size_t blank_length(const kernels::BaseLoops& loops, Bytes bytes);

// About how many of the bytes are not blank, from a sample of bounded size.
size_t filled_length(Bytes bytes);

}  // namespace hfb::block
