// Each element less the one at a distance before it: the last of its channel, or the one above it in an image.
#include "codec/arrays/steps.hpp"

namespace hfb::filter {

Array encode_difference(ChainEncoder& chain, const Step& step, Array array) {
  if (step.number >= array.count) return array;
  uint8_t* differences = chain.room_beside(array);
  for (unsigned pass = 0; pass < step.order; ++pass) {
    loops_for(chain.kernel(), array.width)
        .difference(pass == 0 ? array.data : differences, array.count, step.number, differences);
  }
  chain.put_header(StepType::difference, step.number, step.order);
  return {differences, array.count, array.width};
}

void decode_difference(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next) {
  if (step.number == 0 || step.number >= to.count) fail_corrupt("a difference has an impossible distance");
  const bool in_place = step.number == 1 || step.number * to.width > kernels::kShortRow;
  const uint8_t* differences = in_place ? chain.decode(to, next) : chain.decode_inner(to, to.width, next);
  loops_for(chain.kernel(), to.width).accumulate(differences, to.count, step.number, step.order, to.data);
}

}  // namespace hfb::filter
