#!/usr/bin/env bash
# checkpoints.sh [--only alone|base] [--threads N...] [--rounds N]
# Compares the Python package with its peers on real model weights, alone and against a base, and prints Markdown tables.
# The first run downloads 2 GB of models into Hugging Face's usual cache. It also installs several GB of packages, since
# ZipNN needs PyTorch, into $HUFBLOCK_CHECKPOINTS or else build-checkpoints. hufblock is rebuilt from this tree each time.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=${HUFBLOCK_CHECKPOINTS:-$root/build-checkpoints}
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"
need_packages g++ cmake ninja-build python3-dev python3-venv libtbb-dev libxsimd-dev libxxhash-dev libfmt-dev \
  nlohmann-json3-dev zstd

python=$folder/venv/bin/python
[[ -x $python ]] || python3 -m venv "$folder/venv"
install() { "$python" -m pip install --quiet --disable-pip-version-check --no-compile "$@" >&2; }
install zipnn blosc2 zstandard huggingface_hub safetensors nanobind scikit-build-core
SKBUILD_BUILD_DIR=$root/build-checkpoints/wheel install --no-build-isolation --force-reinstall --no-deps "$root"
exec "$python" "$root/bench/compare/checkpoints.py" "$@"
