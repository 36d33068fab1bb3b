#include "files/convert.hpp"

#include <fmt/format.h>

#include "files/base_messages.hpp"
#include "files/coding.hpp"
#include "files/output.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// Why --rm must leave the source alone, or null if the output will be a whole copy on disk.
const char* reason_to_keep(const Input& input, const Settings& settings, const Output& output, const BaseFiles& base) {
  if (base.contains(input.status())) return "it is the base, or a part of it";
  if (!output.is_new_file()) return "the output is not a new regular file";
  if (!input.is_regular()) return "it is not a regular file";
  if (settings.range) return "--range decodes only a part of it";
  if (settings.salvage) return "--salvage keeps its source";
  return nullptr;
}

// Decodes the new archive before the only other copy goes. Its checksums were taken before the coding, so this
// catches a fault in the encoder, in memory or in a write.
void read_back(Output& output, const Settings& settings, const hufblock::Totals& written) {
  constexpr const char* kCause = "does not read back as it was written";
  hufblock::Options options = settings.codec;
  options.max_output = 0;
  try {
    const hufblock::Totals read = hufblock::decompress_stream(output.written(), hufblock::Sink::discard(), options);
    if (read.original_size != written.original_size) output.fail(kCause);
  } catch (const hufblock::Error& error) {
    output.fail(fmt::format("{}: {}", kCause, error.what()));
  }
}

void report_sizes(const Input& input, const Settings& settings, const Output& output, const hufblock::Totals& totals) {
  const bool compressed = settings.mode == Mode::compress;
  say(fmt::format("{}: {} -> {} bytes ({}), to {}", input.name(),
                  grouped(compressed ? totals.original_size : totals.compressed_size),
                  grouped(compressed ? totals.compressed_size : totals.original_size),
                  percentage(totals.compressed_size, totals.original_size), output.name()));
}

// Says no more than was checked, and throws if nothing was.
std::string verdict(const Settings& settings, const Outcome& outcome) {
  if (const std::optional<Range>& range = settings.range) {
    if (outcome.range_size == 0) throw std::runtime_error("the range holds no data, so it could not be checked");
    return fmt::format("bytes {} to {} are OK", range->offset, range->offset + outcome.range_size - 1);
  }
  const bool is_hfmn = outcome.totals && outcome.totals->blocks == 0 && outcome.totals->original_size != 0;
  return is_hfmn ? "OK, as far as can be told: HFMN has no checksum" : "OK";
}

}  // namespace

void convert(const Input& input, const Settings& settings, Guard& guard) {
  Output output(input, settings, guard);
  bool removes = settings.remove_source && !input.item().is_stdin();
  if (const char* reason = removes ? reason_to_keep(input, settings, output, guard.base()) : nullptr) {
    warn(fmt::format("{}: --rm keeps it, because {}", input.name(), reason));
    removes = false;
  }
  if (removes) outwait_timestamp(input.status());

  const Outcome outcome = run_codec(input, settings, &output);
  const bool compresses = settings.mode == Mode::compress;
  if (removes && outcome.totals && compresses) read_back(output, settings, *outcome.totals);
  output.commit(removes);
  if (compresses && guard.base().contains(input.status())) {
    warn(input.name() + ": is in the base, so its archive is no copy of it: keep the file");
  }
  if (outcome.damage) throw FileError(input.name(), *outcome.damage);
  if (outcome.totals && settings.verbosity == Verbosity::verbose) {
    report_sizes(input, settings, output, *outcome.totals);
  }
  if (compresses && !settings.base.empty()) report_base(input, settings, *outcome.totals, outcome.base);

  if (removes && outcome.totals) {
    if (compresses) guard.base().require_unchanged();
    input.remove(compresses ? outcome.totals->original_size : input.end_of_zeros(outcome.totals->compressed_size));
  } else if (input.changed()) {
    warn(input.name() + ": changed while it was read");
  }
}

void test(const Input& input, const Settings& settings) {
  const Outcome outcome = run_codec(input, settings, nullptr);
  if (outcome.damage) throw FileError(input.name(), *outcome.damage);
  const std::string found = verdict(settings, outcome);
  if (settings.verbosity == Verbosity::verbose) say(input.name() + ": " + found);
}

}  // namespace hfb::cli
