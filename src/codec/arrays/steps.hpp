// The steps. Each is one file, step_NAME.cpp, and one row of the table in chain.cpp.
//
// A step's encoder writes its header and contents up to the inner array, and returns that. If the step does not suit
// the array after all, it writes nothing and returns its input. Its decoder is given the header and does all the rest.
#pragma once

#include <optional>

#include "codec/arrays/chain.hpp"

namespace hfb::filter {

using StepEncoder = Array(ChainEncoder& chain, const Step& step, Array array);
using StepDecoder = void(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next);

StepEncoder encode_reference, encode_dictionary, encode_decimal, encode_multiple, encode_difference;
StepDecoder decode_reference, decode_dictionary, decode_decimal, decode_multiple, decode_difference;

// The few elements that a step fits its parameters to.
struct Handful {
  static constexpr size_t kMost = 128;
  std::array<uint64_t, kMost> values;
  size_t count = 0;
  size_t width = 1;

  // Takes them from all over the column.
  explicit Handful(const Column& column);
};

// The exponent that makes the floats cheapest as integers and corrections, if that is cheaper than they are now.
std::optional<unsigned> fit_decimal(const kernels::Kernel& kernel, const Handful& floats);

// Turns floats into their integers, and those into the floats that they stand for.
void attempt_decimal(const kernels::Kernel& kernel, Array floats, unsigned exponent, uint8_t* integers,
                     uint8_t* attempt);

struct Multiple {
  kernels::Scale scale;
  size_t width;  // of the quotients

  [[nodiscard]] bool shrinks(size_t from) const { return scale.factor != 1 || width < from; }
};

// Suits nearly all of the elements, so that a header or a few stray values do not spoil it.
Multiple fit_multiple(const Handful& elements);

// Turns elements into their quotients, and those into the elements that they stand for.
void attempt_multiple(const kernels::Kernel& kernel, Array elements, const Multiple& multiple, uint8_t* quotients,
                      uint8_t* attempt);

// The number of a multiple that is wanted for its base, even if the array does not shrink.
inline constexpr uint32_t kForBase = 1;

}  // namespace hfb::filter
