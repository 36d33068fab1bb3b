#!/usr/bin/env bash
# checkpoints.sh [--threads N...] [--rounds N]
# Compares the Python package with ZipNN, Blosc2 and zstd on real model weights, and prints a Markdown table.
# The first run downloads 0.7 GB of models and several GB of packages, since ZipNN needs PyTorch. They are kept in
# $HUFBLOCK_CHECKPOINTS, or else in build-checkpoints. hufblock itself is rebuilt from this tree each time.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=${HUFBLOCK_CHECKPOINTS:-$root/build-checkpoints}
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"
need_packages g++ cmake ninja-build python3-dev python3-venv libtbb-dev libxsimd-dev libxxhash-dev

python=$folder/venv/bin/python
[[ -x $python ]] || python3 -m venv "$folder/venv"
install() { "$python" -m pip install --quiet --disable-pip-version-check --no-compile "$@" >&2; }
install zipnn blosc2 zstandard huggingface_hub nanobind scikit-build-core
SKBUILD_BUILD_DIR=$root/build-checkpoints/wheel install --no-build-isolation --force-reinstall --no-deps "$root"
exec "$python" "$root/bench/compare/checkpoints.py" --cache "$folder/models" "$@"
