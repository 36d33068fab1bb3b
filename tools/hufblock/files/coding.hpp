// Chooses and makes the library's call for one input.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "args/settings.hpp"
#include "files/input.hpp"
#include "files/output.hpp"

namespace hfb::cli {

struct Outcome {
  std::optional<hufblock::Totals> totals{};  // not set for --range, --salvage and input that was passed through
  std::optional<std::string> damage{};       // what --salvage found
  uint64_t range_size = 0;                   // how much of a --range exists
  hufblock::BaseReport base{};               // what compressing took from --base
};

// Compresses or decodes `input` as the settings say. A null `output` discards the result.
Outcome run_codec(const Input& input, const Settings& settings, Output* output);

// Gives `head` again, and then what `read_rest` gives.
hufblock::Source after_head(std::vector<uint8_t> head, hufblock::Source::Read read_rest);

void add_totals(hufblock::Totals& sum, const hufblock::Totals& more);

}  // namespace hfb::cli
