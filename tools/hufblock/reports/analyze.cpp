#include "reports/analyze.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "reports/codes.hpp"
#include "reports/json.hpp"
#include "reports/list.hpp"
#include "reports/profile.hpp"
#include "terminal/console.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// A file of a few blocks would give a flat plot. It is small, so a second pass with smaller blocks costs little.
constexpr size_t kFewestStretches = kPlotColumns / 2;
constexpr uint64_t kLargestSecondPass = uint64_t{64} << 20;

AnalysisReport measure(const Input& input, const hufblock::Options& options) {
  AnalysisReport report;
  Profile profile;
  const auto on_block = [&](uint64_t bytes, uint64_t compressed_size) { profile.add({bytes, compressed_size}); };
  const auto on_run = [&](const char* method, uint64_t length) { report.methods[method] += length; };
  report.name = input.item().path;
  report.analysis = hufblock::analyze(input.source(), on_block, on_run, options);
  report.profile = profile.stretches();
  report.codes = canonical_codes(report.analysis);
  return report;
}

void refine_profile(const Input& input, hufblock::Options options, AnalysisReport& report) {
  const uint64_t bytes = report.analysis.bytes;
  if (report.profile.empty() || report.profile.size() >= kFewestStretches || bytes > kLargestSecondPass) return;
  options.block_size = std::max<uint64_t>(std::bit_ceil(bytes / kPlotColumns), HUFBLOCK_MIN_BLOCK_SIZE);
  if (options.block_size < report.profile.front().bytes && input.rewind()) {
    report.profile = measure(input, options).profile;
  }
}

std::string summary(const AnalysisReport& report) {
  const hufblock::Analysis& analysis = report.analysis;
  const auto size = static_cast<double>(analysis.bytes);
  const auto line = [](const char* label, const std::string& value, const std::string& remark) {
    return fmt::format("  {:<17}{:>15}{}\n", label, value, remark);
  };
  const auto cost = [&](const char* label, uint64_t bytes, double bits_per_byte) {
    const std::string share =
        fmt::format(" {:>7}  {:.4f} bits a byte", percentage(bytes, analysis.bytes), bits_per_byte);
    return line(label, grouped(bytes), " bytes" + (analysis.bytes == 0 ? "" : share));
  };
  const auto entropy_bytes = static_cast<uint64_t>(std::ceil(analysis.entropy_bits_per_byte * size / 8));

  std::string text = line("size", grouped(analysis.bytes), " bytes");
  text += line("distinct symbols", grouped(report.codes.size()), "");
  text += cost("Shannon entropy", entropy_bytes, analysis.entropy_bits_per_byte);
  text += cost("optimal Huffman", (analysis.huffman_bits + 7) / 8, report.huffman_bits_per_byte());
  text += line("", grouped(analysis.huffman_bits), " bits, with one code and no table");
  text += line("efficiency", analysis.bytes == 0 ? "-" : fmt::format("{:.2f}%", 100 * report.efficiency()), "");
  text += cost("hufblock", analysis.compressed_size,
               8 * static_cast<double>(analysis.compressed_size) / std::max(size, 1.0));
  return text + method_table(report.methods);
}

}  // namespace

void analyze(const Input& input, const Settings& settings) {
  AnalysisReport report = measure(input, with_progress(input, settings));
  if (settings.tree == Tree::dot) return print(tree_as_dot(report.codes));
  refine_profile(input, options_for(input, settings), report);
  if (settings.json) return print(json_line(report, settings.codes, settings.tree == Tree::text));

  std::string text = printable(input.name()) + '\n' + summary(report);
  if (report.profile.size() > 1) text += '\n' + plot(report.profile);
  if (settings.codes) text += '\n' + code_table(report.codes);
  if (settings.tree == Tree::text) text += '\n' + tree_as_text(report.codes);
  print(text);
}

}  // namespace hfb::cli
