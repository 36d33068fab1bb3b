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
  "$venv/bin/mypy" --strict --cache-dir "$test_build/mypy" src/python/hufblock tests/format/generator tools/hufblock/manual
}

lint_shell() {
  files '*.sh' '*.bash' .ci/run | xargs -d '\n' shellcheck --external-sources
}

# Most of clang-tidy's time goes on library headers, so the files of each of these sets are checked as one.
tidy_sets=(
  "src/huffman src/filter src/match src/block"
  "src/container src/io src/parallel src/frame src/salvage src/reference src/hfmn src/analysis src/api"
  "tools/hufblock tools/hufblock/*"
  "tests/match tests/block"
  "tests/filter"
  "tests/salvage tests/reference"
  "tests/container"
  "tests/frame"
  "tests/format"
  "bench"
)

isas=(PORTABLE)
if [[ $(uname -m) == x86_64 ]]; then isas+=(AVX2 AVX512); else isas+=(NEON); fi

as_includes() { sed "s|.*|#include \"$root/&\"  // NOLINT(bugprone-suspicious-include)|"; }

# Prints what to check: the joined sets, then the other files. The analyser looks into included sources only if the
# including file is called UnifiedSource.
tidy_units() {
  local set folders unit number=0 joined=()
  for set in "${tidy_sets[@]}"; do
    read -ra folders <<<"$set"
    folders=("${folders[@]/#/:(glob)}")
    joined+=("${folders[@]/%//*.cpp}")
    unit=build-lint/UnifiedSource$((++number)).cpp
    files "${folders[@]/%//*.cpp}" | as_includes >"$unit"
    echo "$unit"
  done
  # The loops are checked together, once for each instruction set.
  joined+=("src/kernels/loops/*.cpp")
  for set in "${isas[@]}"; do
    unit=build-lint/UnifiedSource$set.cpp
    { echo "#define HFB_ISA_$set" && files 'src/kernels/loops/*.cpp' | as_includes; } >"$unit"
    echo "$unit"
  done
  # The programs in tests/compat stay as they were written for release 1.0.
  joined+=("tests/compat/old_*")
  # The largest go first, so that no core is left alone with one at the end.
  files '*.cpp' | grep -vxFf <(files "${joined[@]}") | xargs -d '\n' ls -S
}

lint_tidy() {
  need_venv
  mkdir -p build-lint
  local flags=(
    -std=c++20 -DNDEBUG -DHUFBLOCK_VERSION='""' -DHUFBLOCK_SOURCE_DIR='""' -DCATCH_CONFIG_FAST_COMPILE
    -I"$root"/{include,src,tests,tests/format,bench,tools/hufblock}
    -isystem "$("$venv/bin/python" -m nanobind --include_dir)"
    -isystem "$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')"
    # The analyser's deep mode takes several times as long, most of it inside other libraries' templates.
    -Xclang -analyzer-config -Xclang mode=shallow
  )
  # Nothing is run, so every file may have the instructions that the widest kernel needs.
  if [[ $(uname -m) == x86_64 ]]; then flags+=(-march=icelake-server); fi
  tidy_units | xargs -d '\n' -P "$CMAKE_BUILD_PARALLEL_LEVEL" -I '{}' clang-tidy --quiet '{}' -- "${flags[@]}" 2>&1 |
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
