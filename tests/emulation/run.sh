#!/usr/bin/env bash
# run.sh BUILD [--quick]
# Shows that the release build in the folder BUILD runs, and writes the same bytes, on CPUs other than this one.
# Without --quick it also runs the codec's tests there. Emulation shows correctness, not speed.
set -euo pipefail
# shellcheck source=tests/emulation/common.sh
source "$(dirname "$0")/common.sh"
[[ $# == 1 || ($# == 2 && $2 == --quick) ]] || usage "run.sh BUILD [--quick]"
quick=${2-}
use_build "$1"
need_packages qemu-user g++-aarch64-linux-gnu

# The linker keeps any one copy of a weak symbol, so one built with wider instructions could reach an older CPU.
# So could code that runs at start-up.
check_isolation() {
  local kernel=$1 objects object exported
  objects=("$build/src/CMakeFiles/hufblock_$kernel.dir/kernels/loops"/*.o)
  for object in "${objects[@]}"; do
    # The personality reference is a pointer to the C++ runtime, and holds no code.
    exported=$(nm --demangle --defined-only --extern-only --just-symbols "$object" | grep -vxF DW.ref.__gxx_personality_v0)
    [[ $exported == *" hfb::kernels::built_loops<"* && $exported != *$'\n'* ]] ||
      fail "$object must export its table and nothing else, but exports:"$'\n'"$exported"
    [[ $(objdump --section-headers "$object") != *.init_array* ]] || fail "$object runs code at start-up"
  done
  echo "$kernel: each of ${#objects[@]} families exports only its table"
}

# check_command CPU KERNEL MISSING_KERNEL...
check_command() {
  local cpu=$1 kernel=$2 missing message status options
  local emulated=(qemu-x86_64 -cpu "$cpu" "$command")
  shift 2
  [[ $("${emulated[@]}" --version) == *"$kernel"* ]] || fail "$cpu: --version does not name the $kernel kernel"

  for missing in "$@"; do
    status=0
    message=$(HUFBLOCK_KERNEL=$missing "${emulated[@]}" -c "$work/sample" 2>&1 >"$work/output") || status=$?
    [[ $status == [12] && $message == *"$missing"*CPU* && ! -s $work/output ]] ||
      fail "$cpu: forcing $missing must be a clear error, but gave status $status and: $message"
  done

  for options in "" "-1 -B 64K" "-9" "--filter delta --width 2" "--format hfmn"; do
    read -ra options <<<"$options"
    "$command" -c "${options[@]}" "$work/sample" >"$work/native"
    "${emulated[@]}" -c "${options[@]}" "$work/sample" | cmp - "$work/native" ||
      fail "$cpu: compressing with '${options[*]}' gives other bytes"
    "${emulated[@]}" -dc "$work/native" | cmp - "$work/sample" || fail "$cpu: '${options[*]}' is not restored"
  done
  echo "${cpu%%,*}: the command runs the $kernel kernel and writes the same bytes"
  qemu-x86_64 -cpu "$cpu" "$programs/crosscheck" check "$kernel" quick <"$work/quick-records"
}

check_aarch64() {
  local cross=$build/aarch64
  # Debian's cross compiler looks in /usr/include last, so it finds the header-only libraries there and its own libc.
  quietly cmake -S "$root" -B "$cross" -DHUFBLOCK_CODEC_ONLY=ON -DHUFBLOCK_WERROR=ON -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
    -Dxsimd_DIR="$(sed -n 's/^xsimd_DIR:[A-Z]*=//p' "$build/CMakeCache.txt")" \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache || true)" \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
  build_programs "$cross" crosscheck
  qemu-aarch64 "$cross/tests/emulation/crosscheck" check neon all <"$work/records"
  [[ $quick ]] && return
  build_programs "$cross"
  qemu-aarch64 "$cross/tests/emulation/codec_tests" "$light_tests"
}

command=$build/hufblock
[[ -x $command ]] || fail "$command is missing: build first"
build_programs "$build" crosscheck
"$programs/crosscheck" sample >"$work/sample"
"$programs/crosscheck" write >"$work/records"
"$programs/crosscheck" write quick >"$work/quick-records"

for kernel in avx2 avx512bw avx512; do check_isolation "$kernel"; done
check_command qemu64 portable avx2 avx512bw avx512 neon
haswell=Nehalem,+xsave,+avx,+avx2,+bmi1,+bmi2
check_command "$haswell" avx2 avx512bw avx512 neon
[[ $(qemu-x86_64 -cpu "${haswell/+xsave/-xsave}" "$command" --version) == *portable* ]] ||
  fail "AVX2 must not be used where the OS does not save its registers"
check_aarch64

native=$("$command" --version | grep -owE 'avx512|avx512bw|avx2|portable' | head -n 1)
"$programs/crosscheck" check "$native" all <"$work/records"
[[ $quick && $native == avx512 ]] || "$root/tests/emulation/avx512.sh" "$build" "${@:2}"
