#!/usr/bin/env bash
# command.sh HUFBLOCK FILE|FOLDER
# Times the command beside cat and cp, with two threads, on 1 GB made of FILE or of the files in FOLDER: from a file,
# to a file, through pipes, and as 8,192 small files. It needs 3.7 GB in /dev/shm.
set -euo pipefail
if (($# != 2)); then
  echo "usage: bench/command.sh HUFBLOCK FILE|FOLDER" >&2
  exit 2
fi
# shellcheck source=tools/packages.sh
source "$(dirname -- "$0")/../tools/packages.sh"
need_packages hyperfine

size=1000000000
work=$(mktemp -d -p /dev/shm)
trap 'rm -rf "$work"' EXIT
cp -- "$1" "$work/hufblock"
find -H "$2" -maxdepth 1 -type f -size +255k -print0 | sort -z | xargs -0 -r cat >"$work/once"
cd "$work"
if [[ ! -s once ]]; then
  echo "$2: no file of 256 KiB or more" >&2
  exit 1
fi
for ((bytes = 0; bytes < size; bytes += $(stat -c %s once))); do cat once; done >data
truncate -s "$size" data
./hufblock data
./hufblock -dc data.hfb | cmp - data

# race LABEL COMMAND... prints a row of the table, with the best time of each command.
race() {
  hyperfine --shell=none --style none --warmup 1 --runs 3 --prepare 'rm -rf copy' --export-csv times "${@:2}"
  awk -F, -v row="| $1 |" 'NR > 1 { row = row sprintf(" %.2f |", $(NF - 1)) } END { print row }' times
}

echo '| Seconds | cat or cp | Compress | Decompress |'
echo '|---|--:|--:|--:|'
race 'Output discarded' 'cat data' './hufblock -T2 -c data' './hufblock -T2 -dc data.hfb'
race 'File to file' 'cp data copy' './hufblock -T2 -o copy data' './hufblock -T2 -d -o copy data.hfb'
race 'Pipe to pipe' "sh -c 'cat data | cat'" "sh -c 'cat data | ./hufblock -T2 | cat'" \
  "sh -c 'cat data.hfb | ./hufblock -T2 -d | cat'"

mkdir tree
head -c 256M data | split --bytes=32K --suffix-length=4 - tree/
./hufblock -r --output-dir packed tree
race '256 MiB in 8,192 files' 'cp -r tree copy' './hufblock -T2 -r --output-dir copy tree' \
  './hufblock -T2 -d -r --output-dir copy packed'
