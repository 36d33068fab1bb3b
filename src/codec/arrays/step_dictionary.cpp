// Elements of few distinct values become indexes into a list of those. The list is sorted, so that the indexes can be
// predicted as the values could, and later segments of the block use it again.
#include "codec/arrays/steps.hpp"

namespace hfb::filter {

Array encode_dictionary(ChainEncoder& chain, const Step& /*step*/, Array array) {
  Dictionary& dictionary = chain.dictionary();
  const std::optional<Array> indexes = dictionary.index(chain.source(), array.count);
  if (!indexes) return array;
  if (dictionary.was_sent()) {
    chain.put_header(StepType::dictionary, 0);
  } else {
    chain.put_header(StepType::dictionary, dictionary.values().count);
    const size_t before = chain.out().size();
    chain.encode_side({{{StepType::decimal}, {StepType::multiple}}, kernels::Transform::delta}, dictionary.values());
    dictionary.mark_sent(chain.out().size() - before);
  }
  return *indexes;
}

void decode_dictionary(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next) {
  ChainDecoder::Values& values = chain.values();
  // The allowance keeps the time linear in the size of the block.
  if (to.width < 2 || step.number > std::min(kMaxDictionary, values.allowance)) {
    fail_corrupt("a dictionary has an impossible size");
  }
  if (step.number != 0) {
    values.allowance -= step.number;
    values.count = step.number;
    values.width = to.width;
    chain.decode({values.room.take(values.count * to.width).data(), values.count, to.width}, next);
  }
  if (values.count == 0 || values.width != to.width) fail_corrupt("an array uses a dictionary that was never given");
  const size_t width = index_width(values.count);
  const uint8_t* indexes = chain.decode_inner(to, width, next);
  if (!loops_for(chain.kernel(), to.width)
           .look_up[log_of(width)](indexes, to.count, values.room.data(), values.count, to.data)) {
    fail_corrupt("an index is past the end of its dictionary");
  }
}

}  // namespace hfb::filter
