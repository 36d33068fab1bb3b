// One field less an earlier one of the same record: a colour against another, or one lead of an ECG against the next.
#include "codec/arrays/steps.hpp"

namespace hfb::filter {

Array encode_reference(ChainEncoder& chain, const Step& step, Array array) {
  uint8_t* rest = chain.room_beside(array);
  loops_for(chain.kernel(), array.width).subtract(array.data, chain.field(step.number).data, array.count, rest);
  chain.put_header(StepType::reference, step.number);
  return {rest, array.count, array.width};
}

void decode_reference(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next) {
  const std::span<const Array> fields = chain.earlier_fields();
  if (step.number >= fields.size() || fields[step.number].width != to.width) {
    fail_corrupt("a field refers to one that it cannot");
  }
  chain.decode(to, next);
  loops_for(chain.kernel(), to.width).add(to.data, fields[step.number].data, to.count, to.data);
}

}  // namespace hfb::filter
