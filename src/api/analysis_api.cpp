#include "analysis/analyze.hpp"
#include "api/guard.hpp"
#include "api/options.hpp"

using namespace hfb;

hufblock_status hufblock_analyze(const hufblock_source* source, hufblock_analysis* analysis,
                                 void (*block)(void* user, uint64_t original_size, uint64_t compressed_size),
                                 void (*run)(void* user, const char* method, uint64_t length), void* user,
                                 const hufblock_options* options) {
  return api::guard([&] {
    hufblock_analysis& result = api::required(analysis, "analysis");
    io::Source input(api::required(source, "source"));
    result = analysis::analyze(api::make_config(options), input, [&](const analysis::BlockReport& report) {
      if (block != nullptr) block(user, report.original_size, report.compressed_size);
      if (run == nullptr) return;
      for (const auto& [method, length] : report.runs) run(user, method, length);
    });
  });
}
