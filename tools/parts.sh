# shellcheck shell=bash
# shellcheck disable=SC2154 # the script that sources this one sets $logs
# Runs the parts of a long check, and reports the verdict and the time of each. A part called NAME is the function
# part_NAME. Its output and its result are kept in the folder $logs.

# prepare_parts NAME...: checks the names, and forgets the results of earlier runs.
prepare_parts() {
  local part
  for part in "$@"; do
    if ! declare -F "part_$part" >/dev/null; then
      echo "unknown part: $part; choose from $(compgen -A function part_ | sed 's/^part_//' | xargs)" >&2
      exit 2
    fi
  done
  mkdir -p "$logs"
  rm -f "$logs"/*.result
}

# Runs parts in turn. Each one's output is shown in one piece when it ends.
run_parts() {
  local part verdict TIMEFORMAT='in %0R s (CPU: %0U s user, %0S s system)'
  for part in "$@"; do
    echo "==== $part has started; its output goes to $logs/$part.log"
    # In the background, because `set -e` has no effect inside the condition of an `if`.
    { time { ("part_$part") </dev/null >"$logs/$part.log" 2>&1; }; } 2>"$logs/$part.time" &
    if wait $!; then verdict=passed; else verdict=FAILED; fi
    printf '%-12s %s %s\n' "$part" "$verdict" "$(<"$logs/$part.time")" >"$logs/$part.result"
    { flock 9 && echo "==== $part" && cat "$logs/$part.log" "$logs/$part.result"; } 9<"$logs"
  done
}

# run_side_by_side LIMIT NAME...: starts the parts in order, and keeps at most LIMIT of them running.
run_side_by_side() {
  local part
  for part in "${@:2}"; do
    while (($(jobs -pr | wc -l) >= $1)); do wait -n || true; done
    run_parts "$part" &
  done
  wait
}

# Prints the result of each part, and fails unless all have passed.
summarise_parts() {
  local part status=0
  echo "==== summary, after $SECONDS s"
  for part in "$@"; do
    grep -s " passed " "$logs/$part.result" && continue
    cat "$logs/$part.result" 2>/dev/null || echo "$part did not finish"
    status=1
  done
  return "$status"
}
