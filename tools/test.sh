#!/usr/bin/env bash
# Builds everything, and runs the tests of the library, the command and the Python package.
# --slow adds the long tests, those of every way to install, ThreadSanitizer, the kernels of other CPUs in emulators
# and, where micromamba exists, all of CTest with the newest compiler and libraries.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"
cd "$root"

case "$*" in
  "") slow=false markers="not slow" ;;
  --slow) slow=true markers="" ;;
  *)
    echo "usage: tools/test.sh [--slow]" >&2
    exit 2
    ;;
esac

need_packages "${test_packages[@]}"
if $slow; then need_packages "${install_test_packages[@]}"; fi
need_venv
if $slow; then need_slow_packages; fi

configure "$test_build"
cmake --build "$test_build"
# The same compiler, under the same name, and the same flags as above, so that ccache supplies the library.
CXX=${CXX:-c++} SKBUILD_BUILD_DIR=$root/build-wheel \
  CMAKE_ARGS="-DHUFBLOCK_WERROR=$werror -DCMAKE_CXX_COMPILER_LAUNCHER=ccache" \
  "$venv/bin/pip" install --quiet --no-build-isolation --no-deps --force-reinstall "$root"

failed=()
run() { "$@" || failed+=("$*"); }
export HUFBLOCK_BINARY=$test_build/hufblock

run ctest --test-dir "$test_build" --output-on-failure --no-tests=error --parallel "$CMAKE_BUILD_PARALLEL_LEVEL"
run "$venv/bin/pytest" -m "$markers" tests/cli
run "$venv/bin/pytest" -m "$markers" tests/python
run "$venv/bin/pytest" -m "$markers" tests/compat
if $slow; then
  # Catch2 programs are the tests that CTest runs without arguments.
  programs=$(ctest --test-dir "$test_build" --show-only=json-v1 | "$venv/bin/python" -c '
import json, sys
print(*(test["command"][0] for test in json.load(sys.stdin)["tests"] if len(test["command"]) == 1), sep="\n")')
  while read -r program; do run "$program" "[slow]" </dev/null; done <<<"$programs"
  run "$venv/bin/pytest" -m "$markers" tests/install
  run tests/parallel/races.sh
  if command -v micromamba >/dev/null; then run tests/toolchain/newest.sh "$HUFBLOCK_BINARY" --all; fi
  if [[ $(uname -m) == x86_64 ]]; then run tests/emulation/run.sh "$test_build"; fi
fi

if ((${#failed[@]})); then
  printf 'FAILED: %s\n' "${failed[@]}" >&2
  exit 1
fi
echo "All tests passed."
