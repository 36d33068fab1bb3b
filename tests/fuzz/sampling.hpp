// Lets a fuzzer do its expensive work for only a share of its inputs.
//
// If a byte of the input asked for that work, the fuzzer would keep those inputs, because they reach more code, and
// nearly every run would become slow. A hash of the whole input is not inherited, and a finding still repeats.
#pragma once

#include "container/frames.hpp"
#include "support/samples.hpp"

// Random numbers that depend on the input alone.
inline samples::Random dice_of(const uint8_t* data, size_t size) { return samples::Random(XXH3_64bits(data, size)); }
