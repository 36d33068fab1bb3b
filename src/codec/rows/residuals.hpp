// The rules that turn an array into residuals, which are small where the rule predicts well, and back.
#pragma once

#include "base/arena.hpp"
#include "codec/rows/plan.hpp"

namespace hfb::rows {

// What a rule for numbers needs beside the residuals. All arithmetic wraps at 64 bits.
struct NumberTerms {
  uint64_t base = 0;
  uint64_t factor = 1;
  uint64_t value_before = 0;  // for `delta` and `slope`
  uint64_t step_before = 0;   // for `slope`
};

// `other` is the array that the rule `beside` refers to.
NumberTerms to_residuals(const Numbers& numbers, const int64_t* other, std::span<int64_t> residuals);
void from_residuals(NumberRule rule, const NumberTerms& terms, const int64_t* other, std::span<int64_t> values);

// `keys` is the array that the rule `linked` refers to.
void to_residuals(const Choices& choices, const Choices& keys, Arena& scratch, std::span<uint32_t> residuals);
// Throws Failure (corrupt) unless every choice is below `bound`.
void from_residuals(ChoiceRule rule, size_t bound, const Choices& keys, Arena& scratch, std::span<uint32_t> values);

}  // namespace hfb::rows
