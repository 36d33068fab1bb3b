// The command line. This is the only file that sees CLI11.
#include <fmt/core.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <initializer_list>
#include <limits>
#include <utility>

#include "args/settings.hpp"
#include "terminal/console.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

constexpr uint64_t kMaxThreads = 1024;
constexpr uint64_t kMaxSize = std::numeric_limits<uint64_t>::max();

// The command line as it was given, before the flags are checked against each other.
struct Request {
  Settings settings;
  std::vector<std::pair<Mode, std::string>> modes;  // with the flag that asked for each
  bool help = false;
  bool version = false;
};

// Declares options whose actions run in the order of the command line, so that the last of two rivals wins.
class Parser {
 public:
  using Value = const std::string&;

  Parser() {
    app_.set_help_flag();
    app_.allow_extras();
    app_.get_formatter()->column_width(27);
    app_.get_formatter()->label("OPTIONS", "OPTIONS] [FILE...");
    app_.footer(
        "With no FILE, or when FILE is -, filters standard input to standard output.\n"
        "A SIZE is a number of bytes, or of K, M, G or T (powers of 1024).\n"
        "The exit status is 0 for success, 1 for failure and 2 for wrong usage.");
  }

  // Options declared from now on are listed under `title`, or are left out of the help if it is empty.
  void section(std::string title) { section_ = std::move(title); }

  void flag(const std::string& names, const std::string& help, const std::function<void()>& action) {
    finish(app_.add_flag_callback(names, action, help))->disable_flag_override();
  }

  void option(const std::string& names, const std::string& value_name, const std::string& help,
              const std::function<void(Value)>& action) {
    finish(app_.add_option_function<std::string>(names, naming_errors(names, action), help))->type_name(value_name);
  }

  // The value is joined with "=" or left out, so that it is never mistaken for a file.
  void option_with_default(const std::string& name, const std::string& fallback, const std::string& help,
                           const std::function<void(Value)>& action) {
    finish(app_.add_flag(name + "{" + fallback + "}", help))->each(naming_errors(name, action));
  }

  [[nodiscard]] std::string help() const {
    using CLI::detail::find_and_replace;
    return find_and_replace(find_and_replace(app_.help(), "{text}", "[=dot]"), "\n\n\n", "\n\n");
  }

  // Returns the operands. They are not declared to CLI11, which would split a file named "[a,b]" in two.
  std::vector<std::string> parse(int argc, const char* const* argv) {
    reject_empty_values(argc, argv);
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      throw UsageError(error.what());
    }
    std::vector<std::string> operands;
    bool options_ended = false;
    for (std::string& word : app_.remaining()) {
      if (options_ended || word == "-" || !word.starts_with('-')) {
        operands.push_back(std::move(word));
      } else if (word == "--") {
        options_ended = true;
      } else {
        throw UsageError(fmt::format("unknown option {}", word.starts_with("--") ? word : word.substr(0, 2)));
      }
    }
    return operands;
  }

 private:
  CLI::Option* finish(CLI::Option* option) { return option->group(section_)->trigger_on_parse(); }

  static std::function<void(Value)> naming_errors(const std::string& names, const std::function<void(Value)>& action) {
    return [name = names.substr(names.find("--")), action](Value value) {
      try {
        action(value);
      } catch (const UsageError& error) {
        throw UsageError(fmt::format("{}: expected {}, not '{}'", name, error.what(), value));
      }
    };
  }

  // CLI11 would complete `--output=$UNSET precious` with the next word.
  static void reject_empty_values(int argc, const char* const* argv) {
    for (int i = 1; i < argc && std::string_view(argv[i]) != "--"; ++i) {
      const std::string_view word = argv[i];
      if (word.starts_with("--") && word.find('=') == word.size() - 1) {
        throw UsageError(fmt::format("{} lacks its value", word));
      }
    }
  }

  CLI::App app_{"Compress or decompress files with block-parallel Huffman coding.", "hufblock"};
  std::string section_;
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

void declare_modes(Parser& parser, Request& request) {
  const auto mode = [&request](Mode chosen, const char* flag) {
    return [&request, chosen, flag] { request.modes.emplace_back(chosen, flag); };
  };
  parser.section("");
  parser.flag("--uncompress", "", mode(Mode::decompress, "--uncompress"));

  parser.section("What to do instead of compressing");
  parser.flag("-d,--decompress", "Decompress .hfb or .hfmn files", mode(Mode::decompress, "--decompress"));
  parser.flag("-t,--test", "Decode and check, and write nothing", mode(Mode::test, "--test"));
  parser.flag("-l,--list", "List sizes; with -v, also the filters chosen", mode(Mode::list, "--list"));
  parser.flag("--analyze", "Show what Huffman coding can do for a file", mode(Mode::analyze, "--analyze"));
  parser.flag("--bench", "Time kernels, threads and block sizes on a file", mode(Mode::bench, "--bench"));
  parser.flag("-h,--help", "Print this help", [&] { request.help = true; });
  parser.flag("-V,--version", "Print the version and the kernel in use", [&] { request.version = true; });
}

void declare_files(Parser& parser, Settings& settings) {
  parser.section("");
  parser.flag("--to-stdout", "", [&] { settings.to_stdout = true; });

  parser.section("Files");
  parser.flag("-c,--stdout", "Write to standard output", [&] { settings.to_stdout = true; });
  parser.option("-o,--output", "FILE", "Write to FILE", [&](Parser::Value name) {
    if (name.empty()) throw UsageError("a file name");
    settings.output = name;
  });
  parser.flag("-f,--force", "Replace outputs, follow links, use a terminal", [&] { settings.force = true; });
  parser.flag("-k,--keep", "Keep sources (the default)", [&] { settings.remove_source = false; });
  parser.flag("--rm", "Remove each source once its output is on disk", [&] { settings.remove_source = true; });
  parser.flag("-r,--recursive", "Descend into directories", [&] { settings.recursive = true; });
  parser.flag("-n,--no-name", "Accepted for gzip's sake; no name is ever stored", [] {});
}

void declare_compression(Parser& parser, Settings& settings) {
  using hufblock::Effort;
  using hufblock::Filter;
  hufblock::Options& codec = settings.codec;
  const auto effort = [&codec](Effort chosen) { return [&codec, chosen] { codec.effort = chosen; }; };
  parser.section("");
  parser.flag("-0,-2", "", effort(Effort::fast));
  parser.flag("-3,-4,-5,-6,-7", "", effort(Effort::normal));
  parser.flag("-8", "", effort(Effort::best));

  parser.section("Compression");
  parser.flag("-1,--fast", "Least effort (-0 to -2; -3 to -7 are the default)", effort(Effort::fast));
  parser.flag("-9,--best", "Most effort (-8 and -9)", effort(Effort::best));
  parser.option("-T,--threads", "N", "Threads, also for decoding; 0, the default, is all", [&](Parser::Value text) {
    codec.threads = size_within(text, 0, kMaxThreads, "a number from 0 to 1024");
  });
  parser.option("-B,--block-size", "SIZE", "4K to 64M; the default is 1M", [&](Parser::Value text) {
    codec.block_size = size_within(text, HUFBLOCK_MIN_BLOCK_SIZE, HUFBLOCK_MAX_BLOCK_SIZE, "a size from 4K to 64M");
  });
  parser.option("--filter", "NAME", "auto (the default), none, planes, float or delta", [&](Parser::Value text) {
    codec.filter = choose<Filter>(text, {{"auto", Filter::automatic},
                                         {"none", Filter::none},
                                         {"planes", Filter::planes},
                                         {"float", Filter::floats},
                                         {"delta", Filter::delta}});
  });
  parser.option("--width", "N", "Bytes in an element: 1, 2, 4 or 8", [&](Parser::Value text) {
    codec.width = choose<uint32_t>(text, {{"1", 1}, {"2", 2}, {"4", 4}, {"8", 8}});
  });
  parser.option("--format", "NAME", "hfb (the default) or hfmn, CompressKit's format", [&](Parser::Value text) {
    settings.format = choose<Format>(text, {{"hfb", Format::hfb}, {"hfmn", Format::hfmn}});
  });
}

void declare_decompression(Parser& parser, Settings& settings) {
  parser.section("Decompression");
  parser.option("--range", "OFFSET:LENGTH", "Decode only that range, to standard output",
                [&](Parser::Value text) { settings.range = read_range(text); });
  parser.flag("--salvage", "Recover all intact blocks; write zeros for others", [&] { settings.salvage = true; });
  parser.option("--max-output", "SIZE", "Fail rather than decode more than SIZE of a file", [&](Parser::Value text) {
    settings.codec.max_output = size_within(text, 1, kMaxSize, "a size of at least 1 byte");
  });
}

void declare_reports(Parser& parser, Settings& settings) {
  parser.section("Reports");
  parser.flag("-q,--quiet", "No warnings and no progress bar", [&] { settings.verbosity = Verbosity::quiet; });
  parser.flag("-v,--verbose", "Report on each file", [&] { settings.verbosity = Verbosity::verbose; });
  parser.flag("--json", "Print --list, --analyze or --bench as JSON", [&] { settings.json = true; });
  parser.flag("--codes", "Add the table of codes to --analyze", [&] { settings.codes = true; });
  parser.option_with_default("--tree", "text", "Add the code tree, or print it alone for Graphviz",
                             [&](Parser::Value text) {
                               settings.tree = choose<Tree>(text, {{"text", Tree::text}, {"dot", Tree::dot}});
                             });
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
  const bool several = settings.operands.size() > 1 || settings.recursive;
  const bool named_output = !settings.output.empty();
  forbid(named_output && settings.to_stdout, "--output cannot be used with --stdout");
  forbid(named_output && several, "--output takes one input; use --stdout to join several");
  forbid(named_output && !settings.converts(), "--output is only for compressing and decompressing");
  forbid(settings.range && settings.salvage, "--range cannot be used with --salvage");
  forbid(settings.mode == Mode::list && (settings.range || settings.salvage),
         "--list cannot be used with --range or --salvage");
  forbid(settings.json && (settings.converts() || settings.mode == Mode::test),
         "--json needs --list, --analyze or --bench");
  forbid(settings.tree == Tree::dot && (settings.json || settings.codes),
         "--tree=dot prints the graph alone; it cannot be used with --json or --codes");
  forbid(settings.mode == Mode::compress && settings.format == Format::hfmn && settings.to_stdout && several,
         "HFMN files cannot be joined; give --stdout one input");
}

}  // namespace

std::optional<Settings> parse_arguments(int argc, const char* const* argv) {
  Request request;
  Settings& settings = request.settings;
  Parser parser;
  declare_modes(parser, request);
  declare_files(parser, settings);
  declare_compression(parser, settings);
  declare_decompression(parser, settings);
  declare_reports(parser, settings);
  settings.operands = parser.parse(argc, argv);

  if (request.help) {
    print(parser.help());
    return std::nullopt;
  }
  if (request.version) {
    print(fmt::format("hufblock {} (kernel: {})\n", hufblock::version(), hufblock::resolve().kernel));
    return std::nullopt;
  }

  settings.mode = settle_mode(request);
  if (settings.operands.empty()) settings.operands = {"-"};
  if (settings.output == "-" || (settings.range && settings.output.empty())) {
    settings.output.clear();
    settings.to_stdout = true;
  }
  check_combinations(settings);
  if (settings.reads_archives()) {
    settings.codec = {.threads = settings.codec.threads, .max_output = settings.codec.max_output};
  }

  hufblock::resolve();  // a bad HUFBLOCK_KERNEL fails once, here, and is no fault of the command line
  try {
    hufblock::resolve(settings.codec);
  } catch (const hufblock::Error& error) {
    throw UsageError(error.what());
  }
  return std::move(settings);
}

}  // namespace hfb::cli
