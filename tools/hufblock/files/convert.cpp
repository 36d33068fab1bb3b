#include "files/convert.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "files/output.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/progress.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// How the library starts the message for a failure of the sink.
constexpr const char* kWriteError = "write error";

struct Outcome {
  std::optional<hufblock::Totals> totals{};  // unknown for --range and --salvage
  std::optional<std::string> damage{};       // what --salvage found
};

void check_output_limit(uint64_t size, const hufblock::Options& options) {
  if (options.max_output != 0 && size > options.max_output) {
    throw std::runtime_error(fmt::format("the range is over the output limit of {} bytes", options.max_output));
  }
}

// Without an index, all that comes before the range is decoded and dropped. Reading stops at the range's end.
void stream_range(const Input& input, Range range, int fd, const hufblock::Options& options) {
  hufblock::Options unlimited = options;
  unlimited.max_output = 0;
  hufblock::Reader reader(input.source(), unlimited);
  std::vector<uint8_t> buffer(size_t{256} << 10);
  const auto read = [&](uint64_t most) {
    return reader.read({buffer.data(), std::min<uint64_t>(most, buffer.size())});
  };
  for (uint64_t skipped = 0, size = 0; skipped < range.offset; skipped += size) {
    size = read(range.offset - skipped);
    if (size == 0) return;
  }
  for (uint64_t given = 0, size = 0; given < range.length; given += size) {
    size = read(range.length - given);
    if (size == 0) return;
    check_output_limit(given + size, options);
    if (fd >= 0 && !write_all(fd, {reinterpret_cast<const char*>(buffer.data()), size})) {
      throw hufblock::Error(HUFBLOCK_ERROR_IO, with_errno(kWriteError));
    }
  }
}

Outcome salvage(const Input& input, const hufblock::Sink& sink, const hufblock::Options& options) {
  uint64_t lost_bytes = 0;
  bool open_ended = false;
  const auto report = [&](uint64_t offset, uint64_t length) {
    if (length == HUFBLOCK_UNKNOWN_LENGTH) {
      open_ended = true;
      say(fmt::format("{}: an unknown amount may be lost at byte {}", input.name(), offset));
    } else {
      lost_bytes += length;
      say(fmt::format("{}: lost bytes {} to {} ({} bytes)", input.name(), offset, offset + length - 1, length));
    }
  };
  if (!hufblock::salvage(input.source(), sink, report, options)) return {};
  if (lost_bytes == 0 && !open_ended) return {.damage = "damaged, but all of its data was recovered"};
  if (lost_bytes == 0) return {.damage = "damaged; data may be missing"};
  return {.damage = fmt::format("damaged; {}{} bytes are lost", open_ended ? "at least " : "", lost_bytes)};
}

// The library gets descriptors, so that its workers can read and write. An `fd` of -1 discards the output.
Outcome run_codec(const Input& input, const Settings& settings, int fd) {
  const Progress progress(input, settings, fd);
  const hufblock::Options& options = progress.options();
  const hufblock::Sink sink = fd < 0 ? hufblock::Sink::discard() : hufblock::Sink::fd(fd);
  if (settings.mode == Mode::compress) {
    const auto compress = settings.format == Format::hfmn ? hufblock::compress_hfmn : hufblock::compress_stream;
    return {compress(input.source(), sink, options)};
  }
  if (settings.salvage) return salvage(input, sink, options);
  if (!settings.range) return {hufblock::decompress_stream(input.source(), sink, options)};

  if (const std::optional<hufblock::Archive> archive = open_archive(input, options)) {
    archive->extract(settings.range->offset, settings.range->length, sink);
  } else {
    stream_range(input, *settings.range, fd, options);
  }
  return {};
}

Outcome run_codec(const Input& input, const Settings& settings, const Output& output) {
  try {
    return run_codec(input, settings, output.fd());
  } catch (const hufblock::Error& error) {
    if (std::string_view(error.what()).starts_with(kWriteError)) output.fail(error.what());
    throw;
  }
}

// Why --rm must leave the source alone, or null if the output will be a whole copy on disk.
const char* reason_to_keep(const Input& input, const Settings& settings, const Output& output) {
  if (!output.is_new_file()) return "the output is not a new regular file";
  if (!input.is_regular()) return "it is not a regular file";
  if (settings.range) return "--range decodes only a part of it";
  if (settings.salvage) return "--salvage keeps its source";
  return nullptr;
}

// Before the only other copy goes. The checksums were taken before the coding, so this catches a fault in between.
void read_back(const Output& output, const Settings& settings, const hufblock::Totals& written) {
  constexpr const char* kCause = "does not read back as it was written";
  if (lseek(output.fd(), 0, SEEK_SET) != 0) output.fail(with_errno(kCause));
  try {
    const hufblock::Totals read = hufblock::decompress_stream(
        hufblock::Source::fd(output.fd()), hufblock::Sink::discard(), {.threads = settings.codec.threads});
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

}  // namespace

void convert(const Input& input, const Settings& settings, FileIds& guarded) {
  Output output(input, settings, guarded);
  bool removes = settings.remove_source && !input.item().is_stdin();
  if (const char* reason = removes ? reason_to_keep(input, settings, output) : nullptr) {
    warn(fmt::format("{}: --rm keeps it, because {}", input.name(), reason));
    removes = false;
  }
  if (removes) input.outwait_timestamp();

  const Outcome outcome = run_codec(input, settings, output);
  if (removes && outcome.totals && settings.mode == Mode::compress) read_back(output, settings, *outcome.totals);
  output.commit(removes);
  if (outcome.damage) throw FileError(input.name(), *outcome.damage);
  if (outcome.totals && settings.verbosity == Verbosity::verbose)
    report_sizes(input, settings, output, *outcome.totals);

  if (removes && outcome.totals) {
    input.remove(settings.mode == Mode::compress ? outcome.totals->original_size : outcome.totals->compressed_size);
  } else if (input.changed()) {
    warn(input.name() + ": changed while it was read");
  }
}

void test(const Input& input, const Settings& settings) {
  const Outcome outcome = run_codec(input, settings, -1);
  if (outcome.damage) throw FileError(input.name(), *outcome.damage);
  if (settings.verbosity == Verbosity::verbose) say(input.name() + ": OK");
}

}  // namespace hfb::cli
