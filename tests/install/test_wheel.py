"""The wheel of tools/wheel.sh."""

import email
import os
import shutil
import sys
import zipfile

import pytest
from installing import PIP_ENVIRONMENT, ROOT, check_installed, fresh_python, remove_build, run

pytestmark = pytest.mark.slow

# Several blocks on two threads, so that oneTBB does the work.
ROUND_TRIP = """
import hufblock
data = bytes(range(251)) * 40_000
assert hufblock.decompress(hufblock.compress(data, threads=2), threads=2) == data
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    remove_build()
    run(ROOT / "tools/wheel.sh", folder, PYTHON=sys.executable, **PIP_ENVIRONMENT)
    (built,) = folder.iterdir()
    return built


def test_it_is_tagged_and_described_for_an_index(wheel):
    assert ("-cp312-abi3-manylinux_" if sys.version_info >= (3, 12) else "-cp311-cp311-manylinux_") in wheel.name
    with zipfile.ZipFile(wheel) as archive:
        files = {name.partition(".dist-info/")[2]: archive.read(name) for name in archive.namelist()}
    assert files["METADATA"].endswith((ROOT / "README.md").read_bytes())
    metadata = email.message_from_bytes(files["METADATA"])
    assert all("extra ==" in requirement for requirement in metadata.get_all("Requires-Dist"))
    assert b"Apache" in files["licenses/libtbb.txt"]


def test_its_command_needs_no_python_and_works_through_a_link(wheel, tmp_path):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--target", tmp_path / "with space", wheel)
    (tmp_path / "link").symlink_to("with space/bin/hufblock")
    log = run(tmp_path / "link", "--version", LD_DEBUG="libs", PYTHONHOME=tmp_path / "missing")
    assert f"hufblock {wheel.name.split('-')[1]}" in log
    (onetbb,) = (line for line in log.splitlines() if "calling init" in line and "libtbb" in line)
    assert f"{tmp_path}/with space/" in onetbb


def test_it_runs_in_a_fresh_environment_and_its_hdf5_filter_uses_its_own_onetbb(wheel, tmp_path):
    run(sys.executable, "-m", "pip", "--python", fresh_python(tmp_path), "install", "--no-index", wheel)
    check_installed(tmp_path)
    (plugins,) = tmp_path.glob("venv/lib/*/site-packages/hufblock/hdf5_plugin")
    (onetbb,) = (line for line in run("ldd", plugins / "libh5hufblock.so").splitlines() if "libtbb" in line)
    assert str(tmp_path) in onetbb


@pytest.mark.parametrize("order", ["before", "after"])
def test_it_shares_no_symbol_with_another_onetbb(wheel, tmp_path, order):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--target", tmp_path, wheel)
    other = "import ctypes; ctypes.CDLL('libtbb.so.12', ctypes.RTLD_GLOBAL)\n"
    code = other + ROUND_TRIP if order == "before" else ROUND_TRIP + other
    log = run(sys.executable, "-c", code, PYTHONPATH=tmp_path, LD_DEBUG="bindings", LD_BIND_NOW=1)

    # The loader prints "binding file USER [0] to PROVIDER [0]: ...".
    bindings = {tuple(line.split()[3:7:3]) for line in log.splitlines() if "binding file" in line}
    onetbb = {
        (str(tmp_path) in user, str(tmp_path) in provider) for user, provider in bindings if "/libtbb" in provider
    }
    assert onetbb == {(True, True), (False, False)}


# The root has no /proc, as a chroot often does not.
@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("debootstrap"), reason="needs root and debootstrap")
@pytest.mark.skipif(sys.version_info >= (3, 12), reason="Debian 12 has Python 3.11")
def test_it_is_all_that_a_system_with_python_needs(wheel, tmp_path):
    system = tmp_path / "system"
    run("debootstrap", "--variant=minbase", "--include=python3,python3-venv", "bookworm", system)
    assert not [path for name in ("tbb", "fmt") for path in system.glob(f"usr/**/lib{name}*")]
    shutil.copy(wheel, system / "tmp")
    script = f"""
        python3 -m venv /venv && /venv/bin/pip install --quiet --no-index /tmp/{wheel.name}
        /venv/bin/python -c '{ROUND_TRIP}'
        /venv/bin/hufblock -T2 -c /usr/bin/python3 | /venv/bin/python -m hufblock -d | cmp - /usr/bin/python3
        /venv/bin/hufblock /tmp/{wheel.name} && /venv/bin/hufblock -t /tmp/{wheel.name}.hfb && echo works
    """
    assert run("chroot", system, "env", "-i", "PATH=/usr/bin", "bash", "-eo", "pipefail", "-c", script) == "works"
