#!/usr/bin/env bash
# Builds everything, and runs the tests of the library, the command and the Python package.
# usage: tools/test.sh [--slow | PART...]
# --slow adds the long tests, those of every way to install, ThreadSanitizer, the kernels of other CPUs in emulators
# and, where micromamba exists, all of CTest with the newest compiler and libraries.
# The parts run side by side, one for each core. The summary at the end gives their names and times.
# shellcheck disable=SC2317 # parts are called by name
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"
# shellcheck source=tools/parts.sh
source "$root/tools/parts.sh"
cd "$root"

logs=$test_build/logs
export HUFBLOCK_BINARY=$test_build/hufblock

part_build() {
  configure "$test_build"
  cmake --build "$test_build"
  # The same compiler, under the same name, and the same flags as above, so that ccache supplies the library.
  CXX=${CXX:-c++} SKBUILD_BUILD_DIR=$root/build-wheel \
    CMAKE_ARGS="-DHUFBLOCK_WERROR=$werror -DCMAKE_CXX_COMPILER_LAUNCHER=ccache" \
    "$venv/bin/pip" install --quiet --no-build-isolation --no-deps --force-reinstall "$root"
}

part_library() {
  ctest --test-dir "$test_build" --output-on-failure --no-tests=error --parallel "$CMAKE_BUILD_PARALLEL_LEVEL"
}
part_command() { "$venv/bin/pytest" tests/cli; }
part_python() { "$venv/bin/pytest" tests/python; }
part_compat() { "$venv/bin/pytest" tests/compat; }

part_slow_library() {
  local programs program status=0
  # Catch2 programs are the tests that CTest runs without arguments.
  programs=$(ctest --test-dir "$test_build" --show-only=json-v1 | "$venv/bin/python" -c '
import json, sys
print(*(test["command"][0] for test in json.load(sys.stdin)["tests"] if len(test["command"]) == 1), sep="\n")')
  while read -r program; do
    echo "${program##*/}"
    "$program" "[slow]" </dev/null || status=1
  done <<<"$programs"
  return "$status"
}
part_slow_command() { "$venv/bin/pytest" -m slow tests/cli; }
part_slow_python() { "$slow_venv/bin/python" -m pytest -m slow tests/python; }
part_slow_compat() { "$venv/bin/pytest" -m slow tests/compat; }
part_install() { "$venv/bin/pytest" -m "" tests/install; }
part_races() { tests/parallel/races.sh; }
part_newest() { tests/toolchain/newest.sh "$HUFBLOCK_BINARY" --all; }
part_emulation() { tests/emulation/run.sh "$test_build"; }

# The longest come first, so that no core is left alone with one at the end.
case "$*" in
  "") parts=(python library command compat) ;;
  --slow)
    parts=()
    if command -v micromamba >/dev/null; then parts+=(newest); fi
    if [[ $(uname -m) == x86_64 ]]; then parts+=(emulation); fi
    parts+=(races install python slow_python slow_compat slow_command slow_library library command compat)
    ;;
  -*)
    echo "usage: tools/test.sh [--slow | PART...]" >&2
    exit 2
    ;;
  *) parts=("$@") ;;
esac
prepare_parts "${parts[@]}"

# Everything is installed first, because apt and pip cannot run beside themselves.
need_packages "${test_packages[@]}"
need_venv
for part in "${parts[@]}"; do
  case $part in
    install | slow_compat) need_packages "${install_test_packages[@]}" ;;
    races) need_packages "${sanitize_packages[@]}" ;;
    emulation) need_packages "${emulation_packages[@]}" ;;
    slow_python) need_slow_venv ;;
  esac
done

run_parts build
grep -q " passed " "$logs/build.result" || exit 1
run_side_by_side "$CMAKE_BUILD_PARALLEL_LEVEL" "${parts[@]}"
summarise_parts build "${parts[@]}"
echo "All tests passed."
