// Tells what matches make of a stretch nearby, by running the real search on a few pieces of it.
#pragma once

#include "search/matches/finder.hpp"
#include "search/price.hpp"

namespace hfb::match {

// Its scratch memory is kept from call to call.
class Probe {
 public:
  struct Size {
    size_t pieces;
    size_t piece;  // bytes
  };

  // Both are for each byte.
  struct Result {
    search::Cost bits;  // with the matches
    search::Cost gain;  // over plain Huffman coding
  };

  // A stretch that is no longer than the pieces together is searched whole. If next to nothing repeats, nothing is
  // counted, and the result is that of storing.
  Result run(const kernels::Kernel& kernel, Bytes stretch, Tuning tuning, Size size);

 private:
  Finder finder_;
  Buffer bytes_;
  Buffer streams_;
};

}  // namespace hfb::match
