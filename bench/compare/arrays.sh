#!/usr/bin/env bash
# arrays.sh [--rounds N] FILE...
# Compares the Python package with zstd, pcodec, Blosc2 and OpenZL on arrays, and prints Markdown tables. Each file's
# name must hold its element type, as in temperatures_f32.bin. The peers come from PyPI, and are kept in build-arrays.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"
peers=$root/build-arrays

need_packages g++ cmake ninja-build python3-dev python3-venv libtbb-dev libxsimd-dev libxxhash-dev
[[ -d $peers/venv ]] || python3 -m venv "$peers/venv"
pip=("$peers/venv/bin/pip" install --quiet --disable-pip-version-check)
"${pip[@]}" numpy zstandard pcodec blosc2 openzl nanobind scikit-build-core >&2
# hufblock is rebuilt from this tree each time.
SKBUILD_BUILD_DIR=$peers/wheel "${pip[@]}" --no-build-isolation --force-reinstall --no-deps "$root" >&2
exec "$peers/venv/bin/python" "$root/bench/compare/arrays.py" "$@"
