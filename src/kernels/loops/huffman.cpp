// The entropy stage.
#include "kernels/isa/target.hpp"
#include "kernels/loops/huffman/decode.hpp"
#include "kernels/loops/huffman/encode.hpp"
#include "kernels/loops/huffman/tables.hpp"

namespace hfb::kernels {

template <>
const HuffmanLoops& built_loops<HuffmanLoops, Target::kId>() {
  static constexpr HuffmanLoops kLoops{encode<Target>,       decode<Target>,     split_sparse<Target>,
                                       merge_sparse<Target>, count_ones<Target>, sort_by_length<Target>};
  return kLoops;
}

}  // namespace hfb::kernels
