// The hufblock command. docs/cli.md states what it does and promises.
#include <clocale>
#include <functional>
#include <new>

#include "args/settings.hpp"
#include "files/convert.hpp"
#include "files/plan.hpp"
#include "reports/analyze.hpp"
#include "reports/bench.hpp"
#include "reports/list.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/signals.hpp"

namespace hfb::cli {
namespace {

constexpr int kSuccess = 0;
constexpr int kFailure = 1;
constexpr int kWrongUsage = 2;

// One bad input does not stop the others. Returns whether all went well.
bool for_each_input(const Plan& plan, const Settings& settings, const std::function<void(const Input&)>& process) {
  size_t succeeded = 0;
  for (const Item& item : plan.items) {
    try {
      process(Input(item, settings));
      ++succeeded;
    } catch (const StdoutError&) {
      throw;
    } catch (const FileError& error) {
      say(error.what());
    } catch (const std::bad_alloc&) {
      say(item.name() + ": out of memory");
    } catch (const std::exception& error) {
      say(item.name() + ": " + error.what());
    }
  }
  return plan.complete && succeeded == plan.items.size();
}

bool run(Settings settings) {
  if (settings.verbosity == Verbosity::quiet) silence_warnings();
  hufblock::Context context;
  settings.codec.context = &context;
  const Plan plan = make_plan(settings);
  FileIds guarded = plan.inputs;
  Listing listing(settings);

  const bool succeeded = for_each_input(plan, settings, [&](const Input& input) {
    switch (settings.mode) {
      case Mode::compress:
      case Mode::decompress:
        return convert(input, settings, guarded);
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
  if (settings.mode == Mode::list) listing.finish();
  return succeeded;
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
