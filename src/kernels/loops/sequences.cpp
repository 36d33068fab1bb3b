// Matches to streams and back.
#include "kernels/isa/target.hpp"
#include "kernels/loops/sequences/make_streams.hpp"
#include "kernels/loops/sequences/replay.hpp"

namespace hfb::kernels {

template <>
const SequenceLoops& built_loops<SequenceLoops, Target::kId>() {
  static constexpr SequenceLoops kLoops{make_streams<Target>, size_streams<Target>, replay<Target>};
  return kLoops;
}

}  // namespace hfb::kernels
