# shellcheck shell=bash
# Sourced by the other scripts.

# What a Debian package stands for, where its name does not tell those who have another system.
declare -A package_projects=(
  [g++]="a C++20 compiler" [cmake]="CMake 3.21 or later" [ninja-build]=Ninja [libtbb-dev]=oneTBB [libxsimd-dev]=xsimd
  [libxxhash-dev]="xxHash 0.8 or later" [libfmt-dev]=fmt [nlohmann-json3-dev]="nlohmann's JSON"
  ['libcatch2-dev|catch2']="Catch2 2 or 3" [libbenchmark-dev]="Google Benchmark" [libzstd-dev]=zstd [liblz4-dev]=LZ4
  [liblzma-dev]=liblzma
  [python3-dev]="Python 3.11 or later" [python3-venv]="Python's venv" [util-linux-extra]="util-linux's fincore"
)

is_installed() {
  local name
  for name in ${1//|/ }; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status} ' "$name" 2>/dev/null) == installed* ]] && return
  done
  return 1
}

# Prints the first of the names in A|B that apt can install, or else the last.
offered_name() {
  local name
  for name in ${1//|/ }; do
    [[ $1 == *'|'* && $(LC_ALL=C apt-cache policy "$name") == *'Candidate: '[0-9]* ]] && break
  done
  echo "$name"
}

# need_packages NAME...: installs those of the Debian packages that are missing, and says so. A package that has been
# renamed is given as NEW|OLD.
# Reads nothing from standard input and writes nothing to standard output, so that callers can sit in a pipe.
need_packages() {
  local package missing=() names=()
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    for package in "$@"; do names+=("${package_projects[$package]:-$package}"); done
    printf -v package '%s, ' "${names[@]}"
    echo "This system has no apt, so install these yourself, libraries with their headers: ${package%, }." >&2
    return 0
  fi

  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]})) || return 0

  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Some packages are missing. Run this as root: apt-get update && apt-get install ${missing[*]##*|}" >&2
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi

  echo "Installing missing Debian packages: ${missing[*]##*|}" >&2
  # One unreachable third-party source fails the update, although the install may still succeed.
  "${apt[@]}" update </dev/null >&2 || true
  for package in "${missing[@]}"; do names+=("$(offered_name "$package")"); done
  "${apt[@]}" install --yes --no-install-recommends "${names[@]}" </dev/null >&2
}
