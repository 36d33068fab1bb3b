#!/usr/bin/env bash
# Runs the formatters and linters, without changing a file.
# usage: tools/lint.sh [format] [python] [shell] [tidy]; the default is all four.
# $TIDY_ONLY, a regular expression, keeps clang-tidy to the sets (see below) or lone files whose names match it.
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
  # One at a time, because scripts in different folders may have the same name.
  local folder
  for folder in src/python/hufblock tests/format/generator tools/hufblock/manual; do
    "$venv/bin/mypy" --strict --cache-dir "$test_build/mypy" "$folder"
  done
}

lint_shell() {
  files '*.sh' '*.bash' .ci/run | xargs -d '\n' shellcheck --external-sources
}

# Most of clang-tidy's time goes on library headers, so the files of each set are checked as one. A set is a name and
# Git's patterns. A file belongs to the first set that matches it, and is checked alone if none does.
tidy_sets=(
  "codec_tests tests/kernels tests/codec tests/search tests/choose tests/block"
  "library_tests tests/*_test.cpp"
  "command tools/hufblock"
  "loops src/kernels/loops"
  "codec src/base src/kernels src/codec src/search src/choose src/block"
  "core src :!src/python"
  "fuzzers tests/fuzz/*_fuzzer.cpp"
  "plain_decoder tests/format/plain_*"
  "bench bench :!bench/compare :!bench/serial.cpp :!bench/worst.cpp"
)

if [[ $(uname -m) == x86_64 ]]; then isas=(PORTABLE AVX2 AVX512BW AVX512); else isas=(PORTABLE NEON); fi

# Prints a file that includes the given ones.
together() { printf '#include "%s"  // NOLINT(bugprone-suspicious-include)\n' "${@/#/$root/}"; }

# The same for parts of different programs, which may use the same names. Each gets a namespace, after all headers.
apart() {
  local file name
  if [[ $1 == *_test.cpp ]]; then echo '#include "support/plain_assertions.hpp"'; fi
  grep -h '^#' "$@"
  for file in "$@"; do
    name=${file//[^a-z0-9]/_}
    printf '#define %s %s\n' LLVMFuzzerTestOneInput "${name}_test" LLVMFuzzerCustomMutator "${name}_mutate"
    printf 'namespace %s {\n%s\n}\n' "$name" "$(together "$file")"
    printf '#undef %s\n' LLVMFuzzerTestOneInput LLVMFuzzerCustomMutator
  done
}

# Writes the joined files, and prints all that is to be checked. The analyser looks into included sources only if the
# including file is called UnifiedSource.
tidy_units() {
  local set words sources isa unit left
  # The programs in tests/compat stay as they were written for their release.
  left=$(files '*.cpp' ':!tests/compat/*/old_*')
  for set in "${tidy_sets[@]}"; do
    read -ra words <<<"$set"
    mapfile -t sources < <(files "${words[@]:1}" | grep -xF "$left")
    left=$(grep -vxFf <(printf '%s\n' "${sources[@]}") <<<"$left")
    unit=build-lint/UnifiedSource-${words[0]}
    case ${words[0]} in
      loops)
        for isa in "${isas[@]}"; do
          # AVX-512BW has only some families of loops.
          if [[ $isa == AVX512BW ]]; then
            read -ra words < <(sed -n 's/ *set(avx512bw_families \(.*\))/\1/p' src/kernels/isas.cmake)
          else
            words=("${sources[@]##*/}")
          fi
          { echo "#define HFB_ISA_$isa" && together "${words[@]/#/src/kernels/loops/}"; } >"$unit-${isa,,}.cpp"
          echo "$unit-${isa,,}.cpp"
        done
        ;;
      *_tests | fuzzers) apart "${sources[@]}" >"$unit.cpp" && echo "$unit.cpp" ;;
      *) together "${sources[@]}" >"$unit.cpp" && echo "$unit.cpp" ;;
    esac
  done
  # The largest go first, so that no core is left alone with one at the end.
  xargs -d '\n' ls -S <<<"$left"
}

lint_tidy() {
  need_venv
  mkdir -p build-lint
  local flags=(
    -std=c++20 -DNDEBUG -DHUFBLOCK_VERSION='""' -DHUFBLOCK_SOURCE_DIR='""' -DCATCH_CONFIG_FAST_COMPILE
    -I"$root"/{include,src,tests,tests/format,tests/kernels,bench,tools/hufblock}
    -isystem "$("$venv/bin/python" -m nanobind --include_dir)"
    -isystem "$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')"
    # The analyser's deep mode takes several times as long, most of it inside other libraries' templates.
    -Xclang -analyzer-config -Xclang mode=shallow
  )
  # Nothing is run, so every file may have the instructions that the widest kernel needs.
  if [[ $(uname -m) == x86_64 ]]; then flags+=(-march=icelake-server); fi
  tidy_units | grep -E "${TIDY_ONLY-}" |
    xargs -d '\n' -P "$CMAKE_BUILD_PARALLEL_LEVEL" -I '{}' clang-tidy --quiet '{}' -- "${flags[@]}" 2>&1 |
    sed --unbuffered '/^[0-9]* warnings\{0,1\} generated\.$/d'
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
