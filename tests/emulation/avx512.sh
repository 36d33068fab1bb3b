#!/usr/bin/env bash
# avx512.sh BUILD [--quick]
# Runs the AVX-512 kernel of the release build in the folder BUILD under Bochs, for machines that lack it: against
# bytes that the portable kernel wrote here, then through the tests of the loops and blocks. --quick does only a
# part of the former. Emulation shows correctness, not speed.
set -euo pipefail
# shellcheck source=tests/emulation/common.sh
source "$(dirname "$0")/common.sh"
[[ $# == 1 || ($# == 2 && $2 == --quick) ]] || usage "avx512.sh BUILD [--quick]"
use_build "$1"
need_packages bochs bochs-term bochsbios vgabios
emulate=$root/tests/emulation/bochs/run_program.sh

if (($# == 2)); then
  build_programs "$build" crosscheck
  "$programs/crosscheck" write quick | "$emulate" "$programs/crosscheck" check avx512 quick
else
  build_programs "$build"
  "$programs/crosscheck" write | "$emulate" "$programs/crosscheck" check avx512
  "$programs/crosscheck" write quick | "$emulate" "$programs/crosscheck" check avx512 avx512bw quick
  # The other cases of rows_test.cpp take whole tables, which is too much for Bochs.
  "$emulate" "$programs/codec_tests" --filenames-as-tags "$light_tests~[#rows_test],*damaged row segment" </dev/null
fi
