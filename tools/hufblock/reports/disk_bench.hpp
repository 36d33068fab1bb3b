// --bench --direct: how fast the input's own disk is, and whether it or the CPU is the limit.
#pragma once

#include "files/input.hpp"
#include "reports/reports.hpp"

namespace hfb::cli {

// Writes and reads copies of `sample` in a temporary file beside the input. `report` has the speeds in memory.
DiskReport time_disk(const Input& input, hufblock::Bytes sample, const BenchReport& report);

std::string disk_text(const DiskReport& disk);

}  // namespace hfb::cli
