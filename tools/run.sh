#!/usr/bin/env bash
# Builds the hufblock command if need be, and runs it with the given arguments.
# Without arguments it compresses and restores a made-up table, log and array, and prints size and speed.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"

build=$root/build-run
hufblock=$build/hufblock
targets=(hufblock_cli)
(($#)) || targets+=(hufblock_samples)

build_targets() {
  need_packages "${build_packages[@]}"
  if [[ ! -f $build/build.ninja ]]; then
    echo "Building hufblock in $build"
    # Each part of the library is compiled as one file, so that the headers are read once.
    cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -DBUILD_TESTING=OFF \
      -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
  fi
  if [[ ! -x $hufblock ]]; then
    cmake --build "$build" --target "${targets[@]}"
  elif ! cmake --build "$build" --target "${targets[@]}" >"$build/build.log" 2>&1; then
    cat "$build/build.log"
    return 1
  fi
}

# The lock lets several runs stand in one pipeline. Standard input and output are the command's alone.
{
  flock 9
  build_targets
} 9<"$root/tools/run.sh" </dev/null >&2

if (($#)); then
  exec "$hufblock" "$@"
fi
exec "$root/tools/samples/show.sh" "$hufblock" "$build/hufblock_samples"
