// For clang-tidy only. Catch2's assertions branch so much that the analyser spends its time in them, and they hide from
// it what a REQUIRE has shown.
#pragma once

#include <catch2/catch.hpp>

namespace plain_assertions {
void note(bool holds);
[[noreturn]] void stop();
template <class... Values>
void capture(const Values&... /*values*/) {}
}  // namespace plain_assertions

#undef CHECK
#undef REQUIRE
#undef CAPTURE
#define CHECK(...) plain_assertions::note(static_cast<bool>(__VA_ARGS__))
#define REQUIRE(...) (static_cast<bool>(__VA_ARGS__) ? void() : plain_assertions::stop())
#define CAPTURE(...) plain_assertions::capture(__VA_ARGS__)
