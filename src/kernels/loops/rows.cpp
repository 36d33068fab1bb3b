// Text to values and back.
#include "kernels/isa/target.hpp"
#include "kernels/loops/rows/decimals.hpp"
#include "kernels/loops/rows/marks.hpp"
#include "kernels/loops/rows/patterns.hpp"
#include "kernels/loops/rows/tokens.hpp"
#include "kernels/loops/rows/weave.hpp"
#include "kernels/loops/rows/words.hpp"

namespace hfb::kernels {

template <>
const RowLoops& built_loops<RowLoops, Target::kId>() {
  static constexpr RowLoops kLoops{.mark_byte = mark_byte<Target>,
                                   .mark_set = mark_set<Target>,
                                   .list_ones = list_ones,
                                   .number_words = number_words<Target>,
                                   .gather = gather<Target>,
                                   .parse_decimals = parse_decimals<Target>,
                                   .print_decimals = print_decimals<Target>,
                                   .parse_patterns = parse_patterns<Target>,
                                   .print_patterns = print_patterns<Target>,
                                   .narrow_tokens = {pack_tokens<uint32_t>, unpack_tokens<uint32_t>},
                                   .wide_tokens = {pack_tokens<int64_t>, unpack_tokens<int64_t>},
                                   .weave = weave<Target>};
  return kLoops;
}

}  // namespace hfb::kernels
