# shellcheck shell=bash
# shellcheck disable=SC2034 # the variables are for the scripts that source this one
# What the scripts share: where things are, which packages they need, and how a build folder is made.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd -P)
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

build_packages=(g++ cmake ninja-build libtbb-dev libxsimd-dev libxxhash-dev libfmt-dev nlohmann-json3-dev)
test_packages=("${build_packages[@]}" ccache 'libcatch2-dev|catch2' libbenchmark-dev libzstd-dev python3-dev python3-venv
  liblz4-dev liblzma-dev graphviz util-linux-extra hdf5-tools)
install_test_packages=(git pkgconf dpkg-dev file libcli11-dev)  # the last one is for building release 1.0
sanitize_packages=(clang libclang-rt-dev llvm)
emulation_packages=(make qemu-user g++-aarch64-linux-gnu bochs bochs-term bochsbios vgabios)
lint_packages=(git clang clang-format clang-tidy shellcheck)

test_build=$root/build-test
sanitize_build=$root/build-sanitize
venv=$test_build/venv
slow_venv=$test_build/slow-venv

# Ninja's own default is more jobs than there are cores.
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
# With paths relative to the build folder, all the builds at the top of a checkout share their objects.
export CCACHE_BASEDIR=$root
# Tests start many interpreters, and each would compile pandas and Dask anew.
unset PYTHONDONTWRITEBYTECODE

# Every release of a compiler has false warnings of its own, which must not stop a user's tests. So warnings are errors
# only in CI, and with Debian 12's compiler, which CI keeps clean.
if [[ $("${CXX:-c++}" -dumpversion 2>/dev/null) == 12 ]]; then werror=ON; else werror=${HUFBLOCK_WERROR:-OFF}; fi

# configure FOLDER [OPTION...]: configures a build with the tests.
configure() {
  cmake -S "$root" -B "$1" -G Ninja --log-level=WARNING -DHUFBLOCK_WERROR="$werror" \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "${@:2}"
}

# configure_instrumented FOLDER FLAGS [OPTION...]: the same for clang. It compiles each target as one file, for speed.
configure_instrumented() {
  configure "$1" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$2" \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON "${@:3}"
}

# One build under ASan and UBSan serves both the tests and the fuzzers.
configure_sanitized() {
  configure_instrumented "$sanitize_build" \
    "-O1 -gline-tables-only -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all" -DHUFBLOCK_FUZZ=ON
}

# Makes $venv hold the packages of tools/requirements.txt.
need_venv() {
  cmp --silent "$root/tools/requirements.txt" "$venv/requirements.txt" && return
  echo "Installing Python packages into $venv" >&2
  local python=${PYTHON:-python3}
  if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "The Python package needs Python 3.11 or later, with its headers and venv. Install one, and name it in PYTHON." >&2
    return 1
  fi
  "$python" -m venv "$venv"
  "$venv/bin/pip" install --quiet --no-compile --requirement "$root/tools/requirements.txt"
  cp "$root/tools/requirements.txt" "$venv/requirements.txt"
}

# Makes $slow_venv see the packages of $venv, and hold the large ones that only the slow tests use. PyTorch comes from
# conda-forge where micromamba exists, because that build is for the CPU alone. PyPI's brings several GB of CUDA.
need_slow_venv() {
  local wanted=("$root"/tools/requirements{,-slow}.txt) version
  cat "${wanted[@]}" | cmp --silent - "$slow_venv/requirements.txt" && return
  echo "Installing Python packages into $slow_venv" >&2
  rm -rf "$slow_venv"
  version=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_python_version())')
  if command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --no-pyc --prefix "$slow_venv" --override-channels --channel conda-forge \
      "python=$version" pip pytorch-cpu nomkl
  else
    "$venv/bin/python" -m venv "$slow_venv"
  fi
  echo "$venv/lib/python$version/site-packages" >"$slow_venv/lib/python$version/site-packages/ordinary-tests.pth"
  "$slow_venv/bin/python" -m pip install --quiet --no-compile --no-warn-script-location --root-user-action=ignore \
    "${wanted[@]/#/--requirement=}"
  cat "${wanted[@]}" >"$slow_venv/requirements.txt"
}
