#!/usr/bin/env bash
# show.sh COMMAND SAMPLES
# Compresses and restores the made-up files that the program SAMPLES writes, with the hufblock command COMMAND and with
# zstd or else gzip, and prints size and speed. It fails unless every file comes back exactly.
set -euo pipefail
hufblock=$1 samples=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# microseconds OUTPUT COMMAND...: prints the best time of three runs, or of fewer once they have taken a second.
microseconds() {
  local run start time best=0 total=0
  for ((run = 0; run < 3 && total < 1000000; ++run)); do
    rm -f "$1"
    start=${EPOCHREALTIME//[!0-9]/}
    "${@:2}" >"$1" || return
    time=$((${EPOCHREALTIME//[!0-9]/} - start))
    total=$((total + time))
    if ((run == 0 || time < best)); then best=$time; fi
  done
  echo "$best"
}

row() { printf '%-30s %-9s %6s %12s %12s\n' "$@"; }

# measure TITLE COMMAND...: prints one row.
measure() {
  local encode decode size permille
  encode=$(microseconds "$scratch/archive" "${@:2}" -c "$scratch/sample")
  decode=$(microseconds "$scratch/restored" "${@:2}" -dc "$scratch/archive")
  if ! cmp --silent "$scratch/sample" "$scratch/restored"; then
    echo "${2##*/} did not restore the $kind exactly." >&2
    exit 1
  fi
  size=$(stat --format=%s "$scratch/sample")
  permille=$((($(stat --format=%s "$scratch/archive") * 1000 + size / 2) / size))
  row "$1" "${2##*/}" "$((permille / 10)).$((permille % 10))%" "$((size / encode)) MB/s" "$((size / decode)) MB/s"
}

peer=()
if command -v zstd >/dev/null; then
  peer=(zstd -q -T0) threads="zstd compresses on all cores too, and restores on one."
elif command -v gzip >/dev/null; then
  peer=(gzip) threads="gzip uses one."
fi

declare -A titles=([table]="table: a shop's orders, CSV" [log]="log: a web server's requests"
  [array]="array: a grid of float32")

"$hufblock" --version
printf '\nThese three files are MADE UP, 24 MB each. Your own data will give other figures.\n\n'
row "" "" size compress restore
for kind in table log array; do
  "$samples" "$kind" >"$scratch/sample"
  measure "${titles[$kind]}" "$hufblock"
  if ((${#peer[@]})); then measure "" "${peer[@]}"; fi
done
cat <<END

Every file came back exactly. Speeds are of whole commands at their default levels, from file to file.
hufblock uses all cores ($(nproc) here). ${threads-}
To measure a file of your own: tools/run.sh --bench FILE
END
