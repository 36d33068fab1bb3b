// Looking for repeats.
#include "kernels/isa/target.hpp"
#include "kernels/loops/search/anchors.hpp"
#include "kernels/loops/search/greedy.hpp"
#include "kernels/loops/search/rows.hpp"
#include "kernels/loops/search/staged.hpp"

namespace hfb::kernels {

template <>
const SearchLoops& built_loops<SearchLoops, Target::kId>() {
  static constexpr SearchLoops kLoops{search_greedy<Target>, search_staged<Target>,  search_paired<Target>,
                                      search_rows<Target>,   search_distant<Target>, find_anchors<Target>,
                                      common_length<Target>};
  return kLoops;
}

}  // namespace hfb::kernels
