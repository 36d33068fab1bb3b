#include "args/words.hpp"

#include <fmt/format.h>
#include <getopt.h>

#include <algorithm>

#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

constexpr int kOperand = 1;     // what getopt returns for an operand
constexpr int kLongOption = 2;  // what it is told to return for every long option

bool is_long(std::string_view name) { return name.starts_with("--"); }

// The table in the two forms that getopt_long takes.
struct GetoptTables {
  GetoptTables() {
    for (const auto& [name, unused, value] : kSpellings) {
      const int argument = value == Value::none       ? no_argument
                           : value == Value::required ? required_argument
                                                      : optional_argument;
      if (is_long(name)) {
        long_options.push_back({name.data() + 2, argument, nullptr, kLongOption});
      } else {
        letters += fmt::format("{}{}", name[1], value == Value::none ? "" : ":");
      }
    }
    long_options.push_back({});
  }

  // "-" keeps operands in their places even under POSIXLY_CORRECT, and ":" tells a missing value from other mistakes.
  std::string letters = "-:";
  std::vector<option> long_options;
};

// getopt accepts abbreviations. They are refused here, because each new option would break some of them.
Spelling spelling_of(const std::string& name) {
  const auto* found = std::ranges::find(kSpellings, name, &Spelling::name);
  if (found == std::end(kSpellings)) throw UsageError("unknown option " + name);
  return *found;
}

}  // namespace

Words split_words(int argc, char* const* argv) {
  const GetoptTables tables;
  Words words;
  int word_of_last_level = 0;
  while (optind < argc) {
    const int index = optind;
    const std::string word = argv[index];
    const int code = getopt_long(argc, argv, tables.letters.c_str(), tables.long_options.data(), nullptr);
    if (code == -1) break;
    if (code == kOperand) {
      words.operands.push_back(word);
      continue;
    }
    const char letter = static_cast<char>(code == '?' || code == ':' ? optopt : code);
    const Spelling spelling = spelling_of(is_long(word) ? word.substr(0, word.find('=')) : std::string{'-', letter});
    if (code == '?') throw UsageError(fmt::format("{} takes no value", spelling.name));
    // An empty value is usually a shell variable that was never set.
    if (code == ':' || (optarg != nullptr && *optarg == '\0')) {
      throw UsageError(fmt::format("{} lacks its value", long_name(spelling.option)));
    }
    const bool is_level = spelling.option == Option::level;
    if (is_level && word_of_last_level == index) words.joined_levels = word;
    word_of_last_level = is_level ? index : 0;
    words.options.push_back({spelling, optarg == nullptr ? std::nullopt : std::optional<std::string>(optarg)});
  }
  words.operands.insert(words.operands.end(), argv + std::min(optind, argc), argv + argc);
  return words;
}

std::string_view long_name(Option option) {
  const auto* found = std::ranges::find_if(
      kSpellings, [&](const Spelling& spelling) { return spelling.option == option && is_long(spelling.name); });
  return found == std::end(kSpellings) ? "" : found->name;
}

}  // namespace hfb::cli
