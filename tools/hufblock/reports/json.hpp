// Reports as JSON. Each is one line of ASCII, with its newline.
#pragma once

#include <string>
#include <vector>

#include "reports/reports.hpp"

namespace hfb::cli {

std::string json_line(const std::vector<ListReport>& reports);
std::string json_line(const AnalysisReport& report, bool with_codes, bool with_tree);
std::string json_line(const BenchReport& report);

}  // namespace hfb::cli
