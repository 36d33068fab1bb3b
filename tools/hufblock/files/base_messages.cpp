#include "files/base_messages.hpp"

#include <fmt/format.h>

#include "terminal/console.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// A base has saved little if that is less than one part in this many of the archive without it.
constexpr uint64_t kLittle = 20;

// A directory usually holds some small files that are new, and a warning for each would hide those that matter.
constexpr uint64_t kLeastWalkedSize = 1 << 20;

}  // namespace

void report_base(const Input& input, const Settings& settings, const hufblock::Totals& totals,
                 const hufblock::BaseReport& base) {
  const uint64_t without = totals.compressed_size + base.saved;
  if (settings.verbosity == Verbosity::verbose) {
    say(fmt::format("{}: {} of it came from the base, which saved about {} bytes", input.name(),
                    percentage(base.taken, totals.original_size), grouped(base.saved)));
  }
  if (totals.original_size < (input.item().walked ? kLeastWalkedSize : 1)) return;
  if (base.taken == 0) {
    warn(input.name() + ": the base saved little or nothing, so it was not used and the archive does not need it");
  } else if (base.saved < without / kLittle) {
    warn(fmt::format("{}: the base saved only about {}, but the archive needs it; without --base it would not",
                     input.name(), percentage(base.saved, without)));
  }
}

}  // namespace hfb::cli
