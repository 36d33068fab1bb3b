#include "reports/list.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "files/coding.hpp"
#include "reports/json.hpp"
#include "terminal/console.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

constexpr const char* kListRow = "{:>14} {:>14} {:>7} {:>7} {:>8}  {}\n";

ListReport examine(const Input& input, const Settings& settings) {
  hufblock::Inspection found = hufblock::inspect(input.source(), with_progress(input, settings));
  ListReport report{input.item().path, found.totals, std::move(found.bases), std::nullopt};
  if (settings.verbosity != Verbosity::verbose) return report;
  if (const std::optional<hufblock::Archive> archive = open_archive(input, settings.codec)) {
    Methods& methods = report.methods.emplace();
    archive->describe([&](const char* method, uint64_t length) { methods[method] += length; });
  } else {
    warn(input.name() + ": methods are listed only for a file that can seek");
  }
  return report;
}

std::string row(const hufblock::Totals& totals, const std::string& name) {
  return fmt::format(kListRow, totals.compressed_size, totals.original_size,
                     percentage(totals.compressed_size, totals.original_size), totals.frames, totals.blocks, name);
}

}  // namespace

void Listing::add(const Input& input) {
  const ListReport& report = reports_.emplace_back(examine(input, settings_));
  if (settings_.json) return;
  if (reports_.size() == 1 && settings_.verbosity != Verbosity::quiet) {
    print(fmt::format(kListRow, "compressed", "original", "ratio", "frames", "blocks", "name"));
  }
  std::string text = row(report.totals, printable(report.name));
  for (const hufblock::BaseName& base : report.bases) {
    text += fmt::format("    needs the base {} ({} bytes)\n", printable(base.name), base.size);
  }
  print(text + (report.methods ? method_table(*report.methods) : ""));
}

void Listing::finish() const {
  if (settings_.json) return print(json_line(reports_));
  if (reports_.size() < 2 || settings_.verbosity == Verbosity::quiet) return;
  hufblock::Totals sum{};
  for (const ListReport& report : reports_) add_totals(sum, report.totals);
  print(row(sum, "(total)"));
}

std::string method_table(const Methods& methods) {
  std::vector<std::pair<std::string, uint64_t>> rows(methods.begin(), methods.end());
  std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
  uint64_t total = 0;
  size_t width = 18;  // enough for most names, so that the tables of several files line up
  for (const auto& [method, bytes] : rows) {
    total += bytes;
    width = std::max(width, method.size());
  }
  std::string table;
  for (const auto& [method, bytes] : rows) {
    table += fmt::format("    {:<{}} {:>6} of the input\n", method, width, percentage(bytes, total));
  }
  return table;
}

}  // namespace hfb::cli
