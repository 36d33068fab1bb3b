#!/usr/bin/env bash
# Builds the fuzzers with ASan and UBSan, and runs each for SECONDS of CPU time. A TARGET is the NAME of a
# NAME_fuzzer.cpp here; the default is all. With --coverage in place of SECONDS, it prints how many lines of each source
# file their corpora reach. README.md in this folder tells more.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"

if [[ ! ${1:-} =~ ^([1-9][0-9]*|--coverage)$ ]]; then
  echo "usage: tests/fuzz/run.sh SECONDS|--coverage [TARGET...]" >&2
  exit 2
fi
targets=("${@:2}")
if ((${#targets[@]} == 0)); then
  for file in "$root"/tests/fuzz/*_fuzzer.cpp; do targets+=("$(basename -- "$file" _fuzzer.cpp)"); done
fi
corpora=$(realpath -m -- "${HUFBLOCK_FUZZ_CORPUS:-$root/build-corpus}")
read -ra fuzzer_options <<<"${HUFBLOCK_FUZZ_OPTIONS:-}"

# run_fuzzer TARGET SECONDS [OPTION...]: adds the seeds to the corpus, and runs the fuzzer in the current folder on it.
run_fuzzer() {
  local target=$1 seeds=./$1_seeds
  [[ -x $seeds ]] || seeds=./seeds
  mkdir -p "$corpora/$target"
  LLVM_PROFILE_FILE=seeds.unused "$seeds" "$corpora/$target"
  printf '%s: ' "$target"
  if ! "$root/tests/fuzz/for_cpu_time.sh" "$2" "$target.log" "./${target}_fuzzer" "${@:3}" "${fuzzer_options[@]}" \
    -artifact_prefix="$corpora/$target-" "$corpora/$target"; then
    tail -n 60 "$target.log" >&2
    echo "FAILED; the whole log is $PWD/$target.log" >&2
    exit 1
  fi
}

fuzz() {
  configure_sanitized
  cmake --build "$sanitize_build" --target "${targets[@]/%/_fuzzer}"
  cd "$sanitize_build/tests/fuzz"
  for target in "${targets[@]}"; do run_fuzzer "$target" "$1"; done
}

# Counting lines would slow the fuzzers, so a build of its own replays their corpora.
report_coverage() {
  local build=$root/build-coverage programs=()
  configure_instrumented "$build" "-O0 -fprofile-instr-generate -fcoverage-mapping" -DHUFBLOCK_FUZZ=ON
  cmake --build "$build" --target "${targets[@]/%/_fuzzer}"
  cd "$build/tests/fuzz"
  for target in "${targets[@]}"; do
    LLVM_PROFILE_FILE=$target.profraw run_fuzzer "$target" 86400 -runs=0 # it ends when it has read the corpus
    programs+=(--object "${target}_fuzzer")
  done
  llvm-profdata merge --sparse "${targets[@]/%/.profraw}" --output all.profdata
  # The first program is given without --object.
  local inputs=("${programs[@]:1}" --instr-profile all.profdata "$root/src")
  llvm-cov show "${inputs[@]}" --show-instantiations=false >lines.txt
  llvm-cov report "${inputs[@]}" --show-region-summary=false --show-branch-summary=false |
    awk 'BEGIN { row = "%-44s %7s %7s %8s\n"; printf row, "file", "lines", "missed", "reached" }
         NF == 7 && $5 > 0 { printf row, $1, $5, $6, $7 }'
  echo "The count for each line is in $PWD/lines.txt"
}

need_packages "${test_packages[@]}" "${sanitize_packages[@]}"
if [[ $1 == --coverage ]]; then report_coverage; else fuzz "$1"; fi
