#!/usr/bin/env bash
# Runs the tests that use threads under ThreadSanitizer.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"
need_packages "${test_packages[@]}" "${sanitize_packages[@]}"
need_venv

build=$root/build-races
# The sanitizer's own operator new would clash with that of api_test. Clang 14 omits it only when linking as for C.
configure_instrumented "$build" "-O1 -gline-tables-only -fsanitize=thread" -DHUFBLOCK_OPTIMISE_TESTS=OFF \
  -DCMAKE_EXE_LINKER_FLAGS=--driver-mode=gcc -DCMAKE_CXX_STANDARD_LIBRARIES="-lstdc++ -lm"
cmake --build "$build" --target {parallel,frame,io,reference,api}_test hufblock_cli

export TSAN_OPTIONS=halt_on_error=1
for suite in parallel frame io reference; do "$build/tests/$suite/${suite}_test"; done
# The other cases of host_test.cpp fork and count threads. The sanitizer has one of its own, and does not follow a fork.
"$build/tests/api/api_test" --filenames-as-tags '[#api_test],many threads call at once'
HUFBLOCK_BINARY=$build/hufblock "$venv/bin/pytest" -m "not slow and not native" "$root/tests/cli"
