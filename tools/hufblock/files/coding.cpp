#include "files/coding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "files/live_log.hpp"
#include "terminal/console.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// For data that the command moves itself: few calls, and still within the second-level cache.
constexpr size_t kCopySize = size_t{256} << 10;
// The length of the marks that archives start with.
constexpr size_t kMagicSize = 4;

void check_output_limit(const char* what, uint64_t size, const hufblock::Options& options) {
  if (options.max_output != 0 && size > options.max_output) {
    throw std::runtime_error(fmt::format("{} is over the output limit of {} bytes", what, options.max_output));
  }
}

// Fewer than `size` bytes means that the input has ended.
std::vector<uint8_t> read_head(const Input& input, size_t size) {
  std::vector<uint8_t> head(size);
  size_t filled = 0;
  while (filled < size) {
    const size_t count = read_some(input.fd(), std::span(head).subspan(filled));
    if (count == 0) break;
    filled += count;
  }
  head.resize(filled);
  return head;
}

hufblock::Totals compress(const Input& input, const Settings& settings, Output& output,
                          const hufblock::Options& options) {
  if (settings.format == Format::hfmn) return hufblock::compress_hfmn(input.source(), output.sink(), options);
  if (settings.flush_timeout && !output.is_new_file()) {
    return compress_promptly(input, *settings.flush_timeout, output, options);
  }
  if (settings.flush_timeout && !input.is_regular() && !S_ISBLK(input.status().st_mode)) {
    output.fail("would appear only at the end; with --flush-timeout, send standard output there with > or >>");
  }
  return hufblock::compress_stream(input.source(), output.sink(), options);
}

// The library is asked, so that the formats' marks are known in one place. It calls a mark alone "truncated".
bool starts_an_archive(const std::vector<uint8_t>& head) {
  if (head.size() < kMagicSize) return false;
  try {
    hufblock::decompress_stream(hufblock::Source::memory(head), hufblock::Sink::discard(), {.threads = 1});
  } catch (const hufblock::Error& error) {
    return error.status() != HUFBLOCK_ERROR_FORMAT;
  }
  return true;
}

// Only the first bytes decide. A damaged archive is an error, and is never copied.
Outcome decode_or_copy(const Input& input, Output& output, hufblock::Options options) {
  // After a failure the library gives up waiting for a descriptor, but cannot end a wait in a callback. So it gets the
  // untouched descriptor where that can be done, and otherwise one thread, which never reads ahead of a failure.
  if (starts_an_archive(peek(input.fd(), kMagicSize))) {
    return {hufblock::decompress_stream(input.source(), output.sink(), options)};
  }
  std::vector<uint8_t> buffer = read_head(input, kMagicSize);
  if (starts_an_archive(buffer)) {
    if (input.rewind()) return {hufblock::decompress_stream(input.source(), output.sink(), options)};
    const auto read_rest = [&](hufblock::MutableBytes rest) { return read_some(input.fd(), rest); };
    options.threads = 1;
    return {hufblock::decompress_stream(after_head(buffer, read_rest), output.sink(), options)};
  }
  const bool ended = buffer.size() < kMagicSize;
  size_t size = buffer.size();
  buffer.resize(kCopySize);
  for (uint64_t copied = 0; size != 0; size = ended ? 0 : read_some(input.fd(), buffer)) {
    check_output_limit("the input", copied += size, options);
    output.write(std::span(buffer).first(size));
  }
  return {};
}

// Without an index, all that comes before the range is decoded and dropped. Reading stops at the range's end.
void stream_range(const Input& input, Range range, const hufblock::Sink::Write& write,
                  const hufblock::Options& options) {
  hufblock::Options unlimited = options;
  unlimited.max_output = 0;
  hufblock::Reader reader(input.source(), unlimited);
  std::vector<uint8_t> buffer(kCopySize);
  const auto read = [&](uint64_t most) {
    return reader.read(std::span(buffer).first(std::min<uint64_t>(most, buffer.size())));
  };
  for (uint64_t skipped = 0, size = 0; skipped < range.offset; skipped += size) {
    size = read(range.offset - skipped);
    if (size == 0) return;
  }
  for (uint64_t given = 0, size = 0; given < range.length; given += size) {
    size = read(range.length - given);
    if (size == 0) return;
    check_output_limit("the range", given + size, options);
    write(std::span(buffer).first(size));
  }
}

Outcome extract(const Input& input, Range range, Output* output, const hufblock::Options& options) {
  Outcome outcome;
  const auto write = [&](hufblock::Bytes bytes) {
    outcome.range_size += bytes.size();
    if (output != nullptr) output->write(bytes);
  };
  if (const std::optional<hufblock::Archive> archive = open_archive(input, options)) {
    archive->extract(range.offset, range.length, hufblock::Sink::stream(write));
  } else {
    stream_range(input, range, write, options);
  }
  return outcome;
}

Outcome salvage(const Input& input, const hufblock::Sink& sink, const hufblock::Options& options) {
  uint64_t lost = 0;
  uint64_t unconfirmed = 0;
  bool open_ended = false;
  const auto name_range = [&](const char* state, uint64_t offset, uint64_t length) {
    say(fmt::format("{}: {} bytes {} to {} ({} bytes)", input.name(), state, offset, offset + length - 1, length));
    return length;
  };
  const auto on_lost = [&](uint64_t offset, uint64_t length) {
    if (length == HUFBLOCK_UNKNOWN_LENGTH) {
      open_ended = true;
      say(fmt::format("{}: an unknown amount may be lost at byte {}", input.name(), offset));
    } else {
      lost += name_range("lost", offset, length);
    }
  };
  const auto on_unconfirmed = [&](uint64_t offset, uint64_t length) {
    unconfirmed += name_range("unconfirmed", offset, length);
  };
  if (!hufblock::salvage(input.source(), sink, on_lost, on_unconfirmed, options)) return {};

  std::string findings;
  if (lost != 0) findings = fmt::format("; {}{} bytes are lost", open_ended ? "at least " : "", lost);
  if (lost == 0 && open_ended) findings = "; data may be missing";
  if (unconfirmed != 0) findings += fmt::format("; {} bytes are unconfirmed: no index vouches for them", unconfirmed);
  return {.damage = "damaged" + (findings.empty() ? ", but all of its data was recovered" : findings)};
}

}  // namespace

hufblock::Source after_head(std::vector<uint8_t> head, hufblock::Source::Read read_rest) {
  return hufblock::Source::stream(
      [head = std::move(head), read_rest = std::move(read_rest)](hufblock::MutableBytes buffer) mutable -> size_t {
        if (head.empty()) return read_rest(buffer);
        const size_t size = std::min(head.size(), buffer.size());
        std::copy_n(head.begin(), size, buffer.begin());
        head.erase(head.begin(), head.begin() + static_cast<ptrdiff_t>(size));
        return size;
      });
}

Outcome run_codec(const Input& input, const Settings& settings, Output* output) {
  hufblock::BaseReport base{};
  const hufblock::Options options = with_progress(input, settings, output == nullptr ? -1 : output->fd(), &base);
  if (output != nullptr && settings.mode == Mode::compress) {
    const hufblock::Totals totals = compress(input, settings, *output, options);
    return {.totals = totals, .base = base};
  }
  if (output != nullptr && settings.pass_through) return decode_or_copy(input, *output, options);
  if (settings.range) return extract(input, *settings.range, output, options);
  const hufblock::Sink sink = output == nullptr ? hufblock::Sink::discard() : output->sink();
  if (settings.salvage) return salvage(input, sink, options);
  return {hufblock::decompress_stream(input.source(), sink, options)};
}

void add_totals(hufblock::Totals& sum, const hufblock::Totals& more) {
  sum.compressed_size += more.compressed_size;
  sum.original_size += more.original_size;
  sum.frames += more.frames;
  sum.blocks += more.blocks;
}

}  // namespace hfb::cli
