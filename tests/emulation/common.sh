# shellcheck shell=bash disable=SC2034
# Sourced by run.sh and avx512.sh.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

light_tests='~[heavy]~[.]'
unset HUFBLOCK_KERNEL

usage() {
  echo "Usage: $1" >&2
  exit 2
}

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || fail "$*"$'\n'"$(cat "$work/log")"
}

# Sets $build, $programs and the temporary folder $work.
use_build() {
  [[ $(uname -m) == x86_64 ]] || fail "the emulation tests need an x86-64 machine"
  [[ -f $1/CMakeCache.txt ]] || fail "$1 is not a configured build folder"
  build=$(cd "$1" && pwd)
  programs=$build/tests/emulation
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
}

# build_programs BUILD [TARGET]
build_programs() {
  quietly cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${2:-emulated_programs}"
}
