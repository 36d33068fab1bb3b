#!/usr/bin/env bash
# run.sh [FOLDER]
# Times hufblock beside its peers on the files of 256 KiB or more in FOLDER (or else on seeded data), prints
# Markdown tables and draws docs/comparison.svg. $ROUNDS, $CHART and $HUFBLOCK_KERNEL change the defaults.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"
chart=${CHART:-$root/docs/comparison.svg}
build=$root/build-compare

if (($# > 1)) || [[ $# == 1 && ! -d $1 ]]; then
  echo "usage: bench/compare/run.sh [FOLDER]" >&2
  exit 2
fi

need_packages "${test_packages[@]}" liblz4-dev zlib1g-dev libhtscodecs-dev
configure "$build" >&2
cmake --build "$build" --target compare >&2

"$build/bench/compare/compare" "${ROUNDS:-10}" "$@" >"$build/results.tsv"
cpu=$(LC_ALL=C lscpu | sed -n '/^Model name:/{s/^[^:]*: *//p;q}')
python3 -B "$root/bench/compare/report.py" --cpu "${cpu:-$(uname -m)}" "$chart" <"$build/results.tsv"
echo "Wrote $chart" >&2
