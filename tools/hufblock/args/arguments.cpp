#include "args/arguments.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <initializer_list>
#include <limits>
#include <utility>

#include "args/words.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// The library's own limits. They are checked here too, so that the message can name the option.
constexpr uint64_t kMaxThreads = 1024;
constexpr uint64_t kMaxWidth = 256;
constexpr uint64_t kMaxSize = std::numeric_limits<uint64_t>::max();
// poll takes its time-out as an int.
constexpr uint64_t kMaxMilliseconds = std::numeric_limits<int>::max();

constexpr std::string_view kHelpStart = R"(Usage: hufblock [OPTIONS] [FILE...]
Compress each FILE to FILE.hfb, or restore it with -d. With no FILE, or when
FILE is -, filter standard input to standard output.)";
constexpr std::string_view kHelpEnd = R"(
A SIZE is a number of bytes, or of K, M, G or T (powers of 1024).
The exit status is 0 for success, 1 for failure and 2 for wrong usage.
)";

// The command line as it was given, before the options are checked against each other.
struct Request {
  Settings settings;
  std::vector<std::pair<Mode, std::string>> modes;  // with the option that asked for each
  bool threads_given = false;
  bool help = false;
  bool version = false;
};

// The readers of values throw a UsageError that says what they expected.

uint64_t size_within(std::string_view text, uint64_t least, uint64_t most, const char* expected) {
  const std::optional<uint64_t> size = parse_size(text);
  if (!size || *size < least || *size > most) throw UsageError(expected);
  return *size;
}

template <class T>
T choose(std::string_view text, std::initializer_list<std::pair<std::string_view, T>> choices) {
  std::string names;
  for (const auto& [name, value] : choices) {
    if (name == text) return value;
    names += fmt::format("{}{}", names.empty() ? "one of " : ", ", name);
  }
  throw UsageError(names);
}

Range read_range(std::string_view text) {
  const char* expected = "OFFSET:LENGTH, such as 1M:4K, or OFFSET: for all that follows";
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos) throw UsageError(expected);
  const uint64_t offset = size_within(text.substr(0, colon), 0, kMaxSize, expected);
  const std::string_view length = text.substr(colon + 1);
  return {offset, std::min(kMaxSize - offset, length.empty() ? kMaxSize : size_within(length, 0, kMaxSize, expected))};
}

uint32_t number_within(std::string_view text, uint64_t least, uint64_t most) {
  const std::optional<uint64_t> number = parse_number(text);
  if (number && *number >= least && *number <= most) return *number;
  throw UsageError(fmt::format("a number from {} to {}", least, most));
}

// A unit is pointless here, but "-T1K" has always been accepted.
uint32_t read_threads(std::string_view text) { return size_within(text, 0, kMaxThreads, "a number from 0 to 1024"); }

hufblock::Filter read_filter(std::string_view text) {
  using hufblock::Filter;
  return choose<Filter>(text, {{"auto", Filter::automatic},
                               {"none", Filter::none},
                               {"planes", Filter::planes},
                               {"float", Filter::floats},
                               {"delta", Filter::delta}});
}

// Completes a reader's error with the option or the variable that gave the value.
[[noreturn]] void reject(std::string_view name, const UsageError& expected, std::string_view value) {
  throw UsageError(fmt::format("{}: expected {}, not '{}'", name, expected.what(), value));
}

// Options are applied in the order of the command line, so the last of two rivals wins. The switch has no default,
// so that the compiler points out an option that was added to the table but not here.
void apply(const GivenOption& given, Request& request) {
  Settings& settings = request.settings;
  hufblock::Options& codec = settings.codec;
  const std::string value = given.value.value_or("");
  const auto ask_for = [&](Mode mode) { request.modes.emplace_back(mode, long_name(given.spelling.option)); };
  // clang-format off
  switch (given.spelling.option) {
    case Option::decompress: ask_for(Mode::decompress); break;
    case Option::test: ask_for(Mode::test); break;
    case Option::list: ask_for(Mode::list); break;
    case Option::analyze: ask_for(Mode::analyze); break;
    case Option::bench: ask_for(Mode::bench); break;
    case Option::help: request.help = true; break;
    case Option::version: request.version = true; break;

    case Option::to_stdout: settings.to_stdout = true; break;
    case Option::output: settings.output = value; break;
    case Option::output_dir: settings.output_directory = value; break;
    case Option::recursive: settings.recursive = true; break;
    case Option::files_from: settings.name_lists.push_back(value); break;
    case Option::null: settings.zero_ends_names = true; break;
    case Option::base: settings.base = value; break;
    case Option::force: settings.force = true; break;
    case Option::direct: settings.direct = true; break;
    case Option::keep: settings.remove_source = false; break;
    case Option::rm: settings.remove_source = true; break;
    case Option::no_sparse: settings.sparse = false; break;
    case Option::no_name: break;

    case Option::level: codec.level = std::max<uint32_t>(given.spelling.name[1] - '0', kFastestLevel); break;
    case Option::fast: codec.level = kFastestLevel; break;
    case Option::best: codec.level = kBestLevel; break;
    case Option::threads:
      codec.threads = read_threads(value);
      request.threads_given = true;
      break;
    case Option::block_size:
      codec.block_size = size_within(value, HUFBLOCK_MIN_BLOCK_SIZE, HUFBLOCK_MAX_BLOCK_SIZE, "a size from 4K to 64M");
      break;
    case Option::filter: codec.filter = read_filter(value); break;
    case Option::width: codec.width = number_within(value, 1, kMaxWidth); break;
    case Option::compat: codec.compat = choose<uint32_t>(value, {{"0", 0}, {"1", 1}, {"2", 2}}); break;
    case Option::flush_timeout: settings.flush_timeout.emplace(number_within(value, 1, kMaxMilliseconds)); break;
    case Option::format: settings.format = choose<Format>(value, {{"hfb", Format::hfb}, {"hfmn", Format::hfmn}}); break;

    case Option::range: settings.range = read_range(value); break;
    case Option::salvage: settings.salvage = true; break;
    case Option::pass_through: settings.pass_through = true; break;
    case Option::max_output: codec.max_output = size_within(value, 1, kMaxSize, "a size of at least 1 byte"); break;

    case Option::quiet: settings.verbosity = Verbosity::quiet; break;
    case Option::verbose: settings.verbosity = Verbosity::verbose; break;
    case Option::json: settings.json = true; break;
    case Option::codes: settings.codes = true; break;
    case Option::tree:
      settings.tree = choose<Tree>(given.value.value_or("text"), {{"text", Tree::text}, {"dot", Tree::dot}});
      break;
  }
  // clang-format on
}

// Gives 0, which means the library's default, if the variable is unset or empty.
uint32_t number_in_variable(const char* name, uint64_t least, uint64_t most) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return 0;
  try {
    return number_within(value, least, most);
  } catch (const UsageError& expected) {
    reject(name, expected, value);
  }
}

// A variable that is not needed is not read, so a wrong level cannot stand in the way of restoring a file.
void apply_environment(Request& request) {
  hufblock::Options& codec = request.settings.codec;
  if (!request.threads_given) codec.threads = number_in_variable("HUFBLOCK_THREADS", 0, kMaxThreads);
  if (codec.level == 0 && !request.settings.reads_archives()) {
    codec.level = number_in_variable("HUFBLOCK_LEVEL", kFastestLevel, kBestLevel);
  }
}

// -t and -l outrank -d, as in gzip, so that they work through an alias that holds -d.
Mode settle_mode(const Request& request) {
  auto modes = request.modes;
  const Settings& settings = request.settings;
  if (settings.range) modes.emplace_back(Mode::decompress, "--range");
  if (settings.salvage) modes.emplace_back(Mode::decompress, "--salvage");
  if (settings.codes) modes.emplace_back(Mode::analyze, "--codes");
  if (settings.tree != Tree::none) modes.emplace_back(Mode::analyze, "--tree");
  const auto outranks_decompress = [](const auto& asked) {
    return asked.first == Mode::test || asked.first == Mode::list;
  };
  if (std::any_of(modes.begin(), modes.end(), outranks_decompress)) {
    std::erase_if(modes, [](const auto& asked) { return asked.first == Mode::decompress; });
  }
  for (const auto& [mode, flag] : modes) {
    if (mode != modes[0].first) throw UsageError(fmt::format("{} cannot be used with {}", flag, modes[0].second));
  }
  return modes.empty() ? Mode::compress : modes[0].first;
}

void check_combinations(const Settings& settings) {
  const auto forbid = [](bool wrong, const char* message) {
    if (wrong) throw UsageError(message);
  };
  const bool several = settings.operands.size() > 1 || settings.recursive || !settings.name_lists.empty();
  const bool named_output = !settings.output.empty();
  forbid(named_output && settings.to_stdout, "--output cannot be used with --stdout");
  forbid(named_output && several, "--output takes one input; use --output-dir, or --stdout to join several");
  forbid(named_output && !settings.converts(), "--output is only for compressing and decompressing");
  if (!settings.output_directory.empty()) {
    forbid(!settings.converts(), "--output-dir is only for compressing and decompressing");
    forbid(!settings.derives_names(), "--output-dir cannot be used with --output, --stdout or --range");
    forbid(settings.reads_stdin(), "--output-dir needs named inputs; use --output for standard input");
  }

  const auto lists_on_stdin = std::ranges::count(settings.name_lists, "-");
  forbid(lists_on_stdin + (settings.reads_stdin() ? 1 : 0) > 1,
         "--files-from - leaves no standard input for other use");
  forbid(settings.zero_ends_names && settings.name_lists.empty(), "--null needs --files-from");

  forbid(settings.range && settings.salvage, "--range cannot be used with --salvage");
  forbid(settings.mode == Mode::list && (settings.range || settings.salvage),
         "--list cannot be used with --range or --salvage");
  if (settings.pass_through) {
    const bool only_filters = settings.reads_stdin() && !several;
    forbid(settings.mode != Mode::decompress || (settings.derives_names() && !only_filters) || named_output,
           "--pass-through needs -dc");
    forbid(settings.range || settings.salvage, "--pass-through cannot be used with --range or --salvage");
  }

  forbid(settings.json && (settings.converts() || settings.mode == Mode::test),
         "--json needs --list, --analyze or --bench");
  forbid(settings.tree == Tree::dot && (settings.json || settings.codes),
         "--tree=dot prints the graph alone; it cannot be used with --json or --codes");
  if (!settings.base.empty() && !settings.reads_archives()) {
    forbid(settings.format == Format::hfmn, "--base cannot be used with --format hfmn");
    forbid(settings.codec.compat == 1, "--base cannot be used with --compat=1");
    forbid(settings.flush_timeout.has_value(), "--base cannot be used with --flush-timeout");
  }
  if (settings.mode == Mode::compress && settings.format == Format::hfmn) {
    forbid(settings.to_stdout && several, "HFMN files cannot be joined; give --stdout one input");
    forbid(settings.flush_timeout.has_value(), "--flush-timeout cannot be used with --format hfmn");
  }
}

}  // namespace

std::optional<Settings> parse_arguments(int argc, char* const* argv) {
  Words words = split_words(argc, argv);
  Request request;
  for (const GivenOption& given : words.options) {
    try {
      apply(given, request);
    } catch (const UsageError& expected) {
      reject(long_name(given.spelling.option), expected, given.value.value_or(""));
    }
  }
  if (request.help) {
    print(fmt::format("{}{}{}", kHelpStart, kOptionsHelp, kHelpEnd));
    return std::nullopt;
  }
  if (request.version) {
    print(fmt::format("hufblock {} (kernel: {})\n", hufblock::version(), hufblock::resolve().kernel));
    return std::nullopt;
  }

  Settings& settings = request.settings;
  settings.mode = settle_mode(request);
  settings.operands = std::move(words.operands);
  if (settings.operands.empty() && settings.name_lists.empty()) settings.operands = {"-"};
  if (settings.output == "-" || (settings.range && settings.output.empty())) {
    settings.output.clear();
    settings.to_stdout = true;
  }
  check_combinations(settings);
  apply_environment(request);
  if (settings.verbosity == Verbosity::quiet) silence_warnings();
  if (!words.joined_levels.empty() && !settings.reads_archives()) {
    warn(fmt::format("{}: the levels are -1 to -9 and the last digit wins, so this run uses -{}", words.joined_levels,
                     settings.codec.level));
  }
  settings.shows_progress = settings.verbosity != Verbosity::quiet && isatty(STDERR_FILENO) != 0;
  if (settings.mode == Mode::list) settings.base.clear();  // A listing tells of the base without reading it.
  if (settings.reads_archives()) {
    settings.codec = {.threads = settings.codec.threads, .max_output = settings.codec.max_output};
  }

  hufblock::resolve();  // A bad HUFBLOCK_KERNEL fails once, here, and is no fault of the command line.
  try {
    hufblock::resolve(settings.codec);
  } catch (const hufblock::Error& error) {
    throw UsageError(error.what());
  }
  return std::move(settings);
}

}  // namespace hfb::cli
