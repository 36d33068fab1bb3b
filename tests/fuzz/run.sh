#!/usr/bin/env bash
# Builds the fuzzers with ASan and UBSan, and runs each for SECONDS. A TARGET is the NAME of a NAME_fuzzer.cpp here;
# the default is all. Corpora and crashing inputs stay in build-sanitize/tests/fuzz.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"

if [[ ! ${1:-} =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: tests/fuzz/run.sh SECONDS [TARGET...]" >&2
  exit 2
fi
seconds=$1
targets=("${@:2}")
if ((${#targets[@]} == 0)); then
  for file in "$root"/tests/fuzz/*_fuzzer.cpp; do targets+=("$(basename -- "$file" _fuzzer.cpp)"); done
fi

need_packages "${test_packages[@]}" "${sanitize_packages[@]}"
configure_sanitized
cmake --build "$sanitize_build" --target "${targets[@]/%/_fuzzer}"

cd "$sanitize_build/tests/fuzz"
for target in "${targets[@]}"; do
  mkdir -p "corpus/$target"
  if [[ -x ${target}_seeds ]]; then "./${target}_seeds" "corpus/$target"; else ./seeds "corpus/$target"; fi
  if ! "./${target}_fuzzer" -max_total_time="$seconds" -timeout=30 -artifact_prefix="$PWD/$target-" "corpus/$target" \
    2>"$target.log"; then
    tail -n 60 "$target.log" >&2
    echo "$target: FAILED; the whole log is $PWD/$target.log" >&2
    exit 1
  fi
  echo "$target: $(grep DONE "$target.log")"
done
