#!/usr/bin/env bash
# Builds the hufblock command if need be, and runs it with the given arguments.
# Without arguments it compresses and restores a sample file, and prints size and speed.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"

build=$root/build-run
hufblock=$build/hufblock

build_command() {
  need_packages "${build_packages[@]}"
  if [[ ! -f $build/build.ninja ]]; then
    echo "Building hufblock in $build"
    cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING -DBUILD_TESTING=OFF
  fi
  if [[ ! -x $hufblock ]]; then
    cmake --build "$build"
  elif ! cmake --build "$build" >"$build/build.log" 2>&1; then
    cat "$build/build.log"
    return 1
  fi
}

# Prints the microseconds that a command takes.
microseconds() {
  local start=${EPOCHREALTIME//[!0-9]/}
  "$@" || return
  echo $((${EPOCHREALTIME//[!0-9]/} - start))
}

round_trip() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  local sample=$scratch/sample original compressed encode decode

  # Like a sensor's readings: few repeats, but some byte values are far more common than others.
  head -c 128M /dev/urandom | LC_ALL=C tr '\000-\377' '[a*96][b*48][c*32][d*24][e*16][f*8]A-Z0-5' >"$sample"
  encode=$(microseconds "$hufblock" -q "$sample")
  decode=$(microseconds "$hufblock" -q -d -o "$sample.restored" "$sample.hfb")
  cmp "$sample" "$sample.restored"

  original=$(stat --format=%s "$sample")
  compressed=$(stat --format=%s "$sample.hfb")
  local permille=$((compressed * 1000 / original))
  "$hufblock" --version
  echo "sample:     $original bytes of skewed random data, restored exactly"
  echo "compressed: $compressed bytes ($((permille / 10)).$((permille % 10))%)"
  echo "speed:      $((original / encode)) MB/s to compress, $((original / decode)) MB/s to decompress, file to file"
}

# The lock lets several runs stand in one pipeline. Standard input and output are the command's alone.
{
  flock 9
  build_command
} 9<"$root/tools/run.sh" </dev/null >&2

if (($#)); then
  exec "$hufblock" "$@"
fi
round_trip
