#!/usr/bin/env bash
# usage: for_cpu_time.sh SECONDS LOG FUZZER [ARGUMENT...]
# Runs a libFuzzer program until it has read its corpus and used SECONDS of CPU time, and prints how far it got.
# libFuzzer's own limit counts the time on the clock, which says little on a busy machine.
set -euo pipefail
seconds=$1 log=$2

# The entropic schedule takes a quarter of the time with this much code.
: >"$log"
"$3" -entropic=0 -timeout=30 -print_final_stats=1 "${@:4}" 2>>"$log" &
fuzzer=$!
trap 'kill "$fuzzer" 2>/dev/null || true' EXIT

ticks=$(getconf CLK_TCK)
used=0
while read -ra fields 2>/dev/null <"/proc/$fuzzer/stat"; do
  used=$(((fields[13] + fields[14]) / ticks))
  if ((used >= seconds)) && grep -q INITED "$log"; then
    kill -USR1 "$fuzzer" # libFuzzer finishes its input and exits with 0
    break
  fi
  sleep 1
done
status=0
wait "$fuzzer" || status=$?
trap - EXIT
((status == 0)) || exit "$status"

# A build for counting lines does not count edges.
awk -v used="$used" '$3 == "cov:" { edges = ", " $4 " edges reached" }
                     /^stat::number_of_executed_units/ { print used " CPU seconds, " $2 " runs" edges }' "$log"
