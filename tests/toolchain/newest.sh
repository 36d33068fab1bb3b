#!/usr/bin/env bash
# newest.sh COMMAND [--all]
# Builds the command with conda-forge's newest compiler and libraries, with warnings as errors, and shows that it writes
# the same bytes as COMMAND. It also runs the tests of threads on the newest oneTBB. For speed, it compiles each target
# as one file, and optimises only the kernels.
# --all optimises the whole library, runs all of CTest, checks that each file of the codec also compiles alone, and
# then builds and compares once more with xsimd 13.
# The environments are kept in $HUFBLOCK_CONDA, or else in the build folder. Remove them to get newer versions.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/../../tools/common.sh"
if ! [[ $# == 1 || ($# == 2 && $2 == --all) ]]; then
  echo "usage: tests/toolchain/newest.sh COMMAND [--all]" >&2
  exit 2
fi
reference=$1
if (($# == 1)); then type=None; else type=Release; fi
build=$root/build-newest
environments=${HUFBLOCK_CONDA:-$build/conda}
newest=$environments/newest
machine=$(uname -m)
platform=linux-${machine/x86_64/64}
compiler=$newest/bin/$machine-conda-linux-gnu-g++

# need_environment FOLDER PACKAGE...
need_environment() {
  [[ -f $1/complete ]] && return
  micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "${@:2}"
  touch "$1/complete"
}

# build_with XSIMD_ENVIRONMENT TARGET...
# This linker finds the libraries that libhufblock needs only if it is told where they are.
build_with() {
  configure "$build" -DHUFBLOCK_WERROR=ON -DCMAKE_PREFIX_PATH="$newest" -Dxsimd_DIR="$1/share/cmake/xsimd" \
    -DCMAKE_C_COMPILER="$newest/bin/$machine-conda-linux-gnu-gcc" -DBUILD_TESTING=ON \
    -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_DISABLE_FIND_PACKAGE_benchmark=ON \
    -DCMAKE_BUILD_TYPE="$type" -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DHUFBLOCK_OPTIMISE_TESTS=OFF \
    -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$newest/lib"
  cmake --build "$build" --target "${@:2}"
}

# An ordinary build compiles these files one by one. In one file together, a missing #include can go unnoticed.
check_includes() {
  sed -n 's|^#include "\(.*\)"|\1|p' "$build"/src/CMakeFiles/hufblock_{codec,portable}.dir/Unity/*.cxx |
    xargs -d '\n' -n 1 -P "$CMAKE_BUILD_PARALLEL_LEVEL" ccache "$compiler" -std=c++20 -DHFB_ISA_PORTABLE \
      -I"$root"/{include,src} -isystem "$newest/include" -fsyntax-only -c
  echo "the newest: each file of the codec compiles alone"
}

# The sample has text, machine code, and the content of the golden files, among which are arrays of every kind.
compare_bytes() {
  local golden=$root/tests/format/golden sample=$build/sample kernel options
  "$reference" -dc --base "$golden/base" "$golden"/good-{encoder,array,base}-*.hfb >"$sample"
  cat "$root"/docs/*.md "$golden/MANIFEST.tsv" "$reference" >>"$sample"
  for options in -1 -3 -6 -9 "-B 64K" --compat=1 "--base $golden/base" "--format hfmn"; do
    read -ra options <<<"$options"
    "$reference" -c "${options[@]}" "$sample" >"$build/expected"
    for kernel in "" portable; do
      HUFBLOCK_KERNEL=$kernel "$build/hufblock" -c "${options[@]}" "$sample" | cmp - "$build/expected"
      HUFBLOCK_KERNEL=$kernel "$build/hufblock" -dc --base "$golden/base" "$build/expected" | cmp - "$sample"
    done
  done
  echo "$1: the same bytes"
}

need_packages "${build_packages[@]}" ccache
need_environment "$newest" "gxx_$platform" xsimd fmt tbb-devel xxhash nlohmann_json catch2
(cd "$newest/conda-meta" && echo "gxx_$platform"-*.json {xsimd,fmt,tbb-devel,xxhash,catch2}-*.json | sed 's/\.json//g')

if [[ $type == None ]]; then
  build_with "$newest" hufblock_cli parallel_test
  "$build/tests/parallel/parallel_test"
  compare_bytes "the newest"
  exit
fi
build_with "$newest" all
ctest --test-dir "$build" --output-on-failure --no-tests=error --parallel "$CMAKE_BUILD_PARALLEL_LEVEL"
compare_bytes "the newest"
check_includes
need_environment "$environments/xsimd13" xsimd=13
build_with "$environments/xsimd13" hufblock_cli
# It must have been that one, although the other environment's headers are in reach too.
ninja -C "$build" -t deps | grep -cF xsimd13/include/xsimd/xsimd.hpp >/dev/null
compare_bytes "xsimd 13"
