#!/usr/bin/env bash
# Runs the formatters and linters, without changing a file.
# usage: tools/lint.sh [format] [python] [shell] [tidy]; the default is all four.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"
cd "$root"

# Files that match the patterns, new ones included.
files() { git ls-files --cached --others --exclude-standard -- "$@"; }

lint_format() {
  files '*.c' '*.h' '*.cpp' '*.hpp' | xargs -d '\n' clang-format --dry-run --Werror
}

lint_python() {
  need_venv
  "$venv/bin/ruff" check --quiet .
  "$venv/bin/ruff" format --quiet --diff .
  "$venv/bin/mypy" --strict --cache-dir "$test_build/mypy" src/python/hufblock tests/format/generator
}

lint_shell() {
  files '*.sh' '*.bash' .ci/run | xargs -d '\n' shellcheck --external-sources
}

# A file that the default build leaves out gets the flags of its nearest neighbour, and these include folders.
lint_tidy() {
  need_venv
  configure "$root/build-lint" >/dev/null
  local nanobind python
  nanobind=$("$venv/bin/python" -m nanobind --include_dir)
  python=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
  # The largest files go first, so that no core is left alone with one at the end.
  # The analyser's deep mode takes several times as long, most of it inside other libraries' templates.
  files '*.cpp' | xargs -d '\n' ls -S |
    xargs -d '\n' -n 1 -P "$CMAKE_BUILD_PARALLEL_LEVEL" clang-tidy --quiet -p build-lint \
      --extra-arg={-Xclang,-analyzer-config,-Xclang,mode=shallow} \
      --extra-arg={-I"$root/include",-I"$root/src",-I"$root/tests",-isystem"$nanobind",-isystem"$python"} 2>&1 |
    sed '/^[0-9]* warnings\{0,1\} generated\.$/d'
}

checks=("$@")
((${#checks[@]})) || checks=(format python shell tidy)
for check in "${checks[@]}"; do
  if ! declare -F "lint_$check" >/dev/null; then
    echo "usage: tools/lint.sh [format] [python] [shell] [tidy]" >&2
    exit 2
  fi
done

need_packages "${test_packages[@]}" "${lint_packages[@]}"
for check in "${checks[@]}"; do
  "lint_$check"
  echo "lint: $check is clean"
done
