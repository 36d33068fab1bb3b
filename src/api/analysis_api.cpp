#include "analysis/analyze.hpp"
#include "api/guard.hpp"
#include "api/options.hpp"
#include "frame/inspect.hpp"

using namespace hfb;

hufblock_status hufblock_analyze(const hufblock_source* source, hufblock_analysis* analysis,
                                 void (*block)(void* user, uint64_t original_size, uint64_t compressed_size),
                                 void (*run)(void* user, const char* method, uint64_t length), void* user,
                                 const hufblock_options* options) {
  return api::guard([&] {
    hufblock_analysis& result = api::required(analysis, "analysis");
    const frame::Config config = api::make_config(options);
    io::Source input(api::required(source, "source"), &config.progress);
    result = analysis::analyze(config, input, [&](const analysis::BlockReport& report) {
      if (block != nullptr) block(user, report.original_size, report.compressed_size);
      if (run == nullptr) return;
      for (const auto& [method, length] : report.runs) run(user, method, length);
    });
  });
}

hufblock_status hufblock_inspect(const hufblock_source* source, hufblock_totals* totals,
                                 void (*base)(void* user, const char* name, uint64_t size), void* user,
                                 const hufblock_options* options) {
  return api::guard([&] {
    if (totals != nullptr) *totals = {};
    const frame::Config config = api::make_config(options);
    io::Source input(api::required(source, "source"), &config.progress);
    const frame::Inspection found = frame::inspect(config, input);
    if (totals != nullptr) *totals = found.totals;
    if (base == nullptr) return;
    for (const block::BaseName& file : found.bases) base(user, file.name.c_str(), file.size);
  });
}
