// Goes through the items of a plan. Small files run side by side, with the messages of a run that took them in order.
#pragma once

#include <functional>
#include <span>

#include "args/settings.hpp"
#include "files/input.hpp"
#include "files/plan.hpp"

namespace hfb::cli {

// Handles one input, with the settings of the thread that it runs on, and throws if that fails.
using Handler = std::function<void(const Input& input, const Settings& settings)>;

// A failure is reported and does not stop the other items, unless it is a StdoutError. Returns whether there was none.
bool for_each_input(std::span<const Item> items, const Settings& settings, const Handler& handle);

}  // namespace hfb::cli
