#!/usr/bin/env bash
# Builds a wheel that needs nothing but Python and the C and C++ runtimes, and prints its path.
# usage: tools/wheel.sh [FOLDER]; the default is dist. $PYTHON chooses the interpreter: a wheel from 3.12 or later
# serves every Python from 3.12 on, and one from 3.11 only that. It needs a glibc no older than this system's.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/common.sh"

if (($# > 1)) || [[ ${1-} == -* ]]; then
  echo "usage: tools/wheel.sh [FOLDER]" >&2
  exit 2
fi
destination=${1:-$root/dist}
need_packages "${build_packages[@]}" binutils python3-dev python3-venv

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
exec 3>&1 >&2
"${PYTHON:-python3}" -m venv "$work/venv"
PATH=$work/venv/bin:$PATH
pip install --quiet --disable-pip-version-check --no-compile auditwheel 'patchelf>=0.19' wheel

pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$work/plain" "$root"
# This copies the shared libraries into the wheel, under names of their own, and tags it with the glibc that it needs.
auditwheel repair --wheel-dir "$work/repaired" "$work"/plain/*.whl
wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl
contents=$(echo "$work"/unpacked/*)
libraries=("$contents"/hufblock.libs/*)

# A file name of its own is not enough for oneTBB. If the process holds another one with global symbols, the loader
# binds our calls to that, whatever its version. So the symbols get names of their own too.
nm --dynamic --defined-only --format=just-symbols "$contents"/hufblock.libs/libtbb-* |
  sed 's/.*/& hufblock.&/' >"$work/symbols"
for binary in "${libraries[@]}" "$contents"/hufblock/{_core*.so,hdf5_plugin/*.so,bin/hufblock}; do
  patchelf --rename-dynamic-symbols "$work/symbols" "$binary"
done

# auditwheel makes the command a Python script, which is slow to start, because the way from bin to site-packages
# varies. The way to libexec does not.
data=$(echo "$contents"/*.data)
rm -r "$contents/hufblock.scripts"
install -D --target-directory "$data/data/libexec/hufblock" "${libraries[@]}" "$contents/hufblock/bin/hufblock"
patchelf --force-rpath --set-rpath "\$ORIGIN" "$data/data/libexec/hufblock/hufblock"
install /dev/stdin "$data/scripts/hufblock" <<'END'
#!/bin/sh
# Where /proc is not mounted, the loader has to be told where the program is to find the libraries beside it.
script=$0
if [ -L "$script" ] || [ "$script" = "${script%/*}" ]; then script=$(readlink -f -- "$script"); fi
folder=${script%/*}/../libexec/hufblock
LD_ORIGIN_PATH=$folder exec "$folder/hufblock" "$@"
END

# The licences of the bundled libraries ask that their text goes with them.
licences=$(echo "$contents"/*.dist-info)/licenses
mkdir -p "$licences"
for library in "${libraries[@]##*/}"; do
  name=${library%%-*}
  notices=(/usr/share/doc/"$name"[0-9]*/copyright)
  cp "${notices[0]}" "$licences/$name.txt"
done

mkdir -p "$work/final" "$destination"
wheel pack --dest-dir "$work/final" "$contents"
cp "$work"/final/*.whl "$destination"
echo "$destination/$(ls "$work/final")" >&3
