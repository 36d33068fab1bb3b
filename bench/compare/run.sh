#!/usr/bin/env bash
# run.sh [FILE|FOLDER...]   compares hufblock with other compressors, on public data or on yours
# run.sh checkpoints        compares on model checkpoints, alone and against a base
# run.sh versions           compares with zstd --patch-from and xdelta3, on files whose old data has moved
# run.sh hdf5 [FILE...]     compares the HDF5 filter with the usual ones
# run.sh figures [PART...]  measures the rest of docs/performance.md, with the benchmarks that tools/test.sh builds
# All take --help. hufblock is built from this tree. The peers and the data are kept in build-compare, and the models
# in Hugging Face's usual cache. That takes 12 GB, half of it for PyTorch, which ZipNN imports.
set -euo pipefail
here=$(dirname -- "$(readlink -f -- "$0")")
# shellcheck source=tools/common.sh
source "$here/../../tools/common.sh"
build=$root/build-compare
pip=("$build/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile)

need_packages "${build_packages[@]}" ccache python3-dev python3-venv zstd xdelta3
[[ -d $build/venv ]] || python3 -m venv "$build/venv"
if ! cmp --silent "$here/requirements.txt" "$build/requirements.txt"; then
  echo "Installing the peers into $build/venv" >&2
  "${pip[@]}" --requirement "$here/requirements.txt" >&2
  cp "$here/requirements.txt" "$build/requirements.txt"
fi
# The same compiler, flags and depth of folder as in tools/test.sh, so that ccache serves both.
CXX=${CXX:-c++} SKBUILD_BUILD_DIR=$build-wheel \
  CMAKE_ARGS="-DHUFBLOCK_WERROR=$werror -DCMAKE_CXX_COMPILER_LAUNCHER=ccache" \
  "${pip[@]}" --no-build-isolation --no-deps --force-reinstall "$root" >&2

if [[ ${1:-} == versions ]]; then
  exec "$build/venv/bin/python" "$here/versions.py" --hufblock "$build/venv/bin/hufblock" "${@:2}"
fi
if [[ ${1:-} == checkpoints || ${1:-} == hdf5 || ${1:-} == figures ]]; then
  exec "$build/venv/bin/python" "$here/$1.py" "${@:2}"
fi
exec "$build/venv/bin/python" "$here/files.py" "$@"
