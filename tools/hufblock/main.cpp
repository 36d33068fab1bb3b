// The hufblock command. docs/cli.md states what it does and promises.
#include <clocale>
#include <new>

#include "args/arguments.hpp"
#include "files/batch.hpp"
#include "files/convert.hpp"
#include "files/plan.hpp"
#include "reports/analyze.hpp"
#include "reports/bench.hpp"
#include "reports/list.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/signals.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

constexpr int kSuccess = 0;
constexpr int kFailure = 1;
constexpr int kWrongUsage = 2;

bool run(Settings given) {
  hufblock::Context context;
  given.codec.context = &context;
  const BaseFiles base_files(given.base);
  if (given.mode == Mode::compress && given.remove_source) base_files.make_durable();
  std::optional<hufblock::Base> base;
  if (!given.base.empty()) given.codec.base = &base.emplace(given.base);
  Plan plan = make_plan(given, base_files);
  Guard guard(std::move(plan.inputs), base_files);
  Listing listing(given);

  const bool succeeded = for_each_input(plan.items, given, [&](const Input& input, const Settings& settings) {
    switch (settings.mode) {
      case Mode::compress:
      case Mode::decompress:
        return convert(input, settings, guard);
      case Mode::test:
        return test(input, settings);
      case Mode::list:
        return listing.add(input);
      case Mode::analyze:
        return analyze(input, settings);
      case Mode::bench:
        return bench(input, settings);
    }
  });
  if (given.mode == Mode::list) listing.finish();
  return succeeded && plan.complete;
}

}  // namespace
}  // namespace hfb::cli

int main(int argc, char** argv) {
  using namespace hfb::cli;
  try {
    reserve_standard_descriptors();
    install_signal_handlers();
    std::setlocale(LC_CTYPE, "");
    std::optional<Settings> settings = parse_arguments(argc, argv);
    const bool succeeded = !settings || run(std::move(*settings));
    close_stdout();
    return succeeded ? kSuccess : kFailure;
  } catch (const UsageError& error) {
    say(error.what());
    say("try 'hufblock --help'");
    return kWrongUsage;
  } catch (const std::bad_alloc&) {
    write_all(STDERR_FILENO, "hufblock: out of memory\n");
  } catch (const std::exception& error) {
    say(error.what());
  }
  return kFailure;
}
