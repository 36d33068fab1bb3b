"""What the installation tests share. They need the build and the environment that tools/test.sh makes."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HUFBLOCK_BINARY", ROOT / "build-test/hufblock")).resolve().parent

# With the flags of tools/test.sh, and in a folder beside its build, ccache supplies the library's objects.
BESIDE_BUILD = ROOT / "build-install"
CMAKE_FLAGS = ["-DCMAKE_BUILD_TYPE=Release", "-DHUFBLOCK_WERROR=ON", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"]
# The compiler's name is part of ccache's key, and Python's default for it is not CMake's. Only the tests need Catch2.
PIP_ENVIRONMENT = {
    "CXX": os.environ.get("CXX", "c++"),
    "CMAKE_ARGS": " ".join([*CMAKE_FLAGS, "-DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON"]),
    "SKBUILD_BUILD_DIR": BESIDE_BUILD,
}


def remove_build():
    shutil.rmtree(BESIDE_BUILD, ignore_errors=True)


def run(*command, cwd=None, succeeds=True, **environment):
    """Returns all that the command printed."""
    result = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    assert (result.returncode == 0) == succeeds, f"{command} exited with {result.returncode}:\n{result.stdout}"
    return result.stdout.strip()


def code_blocks(page, *languages):
    """The fenced blocks of a page under docs/, as (language, code)."""
    blocks = re.findall(r"^```(\S*)\n(.*?)^```$", (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in blocks if language in languages]


def git_source():
    """The URL of this repository, and its current commit."""
    return ROOT.as_uri(), run("git", "rev-parse", "HEAD", cwd=ROOT)


def fresh_python(folder):
    """Makes an environment with no packages, folder/venv, and returns its interpreter."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    return folder / "venv/bin/python"


WRITE_TEXT = """
import hufblock
with hufblock.open("text.hfb", "wt") as file:
    file.write("installed")
print(hufblock.decompress(open("text.hfb", "rb").read()).decode())
"""

# It borrows h5py and NumPy from the tests' own environment, which comes last on the path.
WRITE_HDF5 = """
import sys
sys.path.append(sys.argv[1])
import h5py, hufblock.hdf5
with h5py.File("x.h5", "w") as file:
    file.create_dataset("x", data=range(10_000), chunks=(10_000,), **hufblock.hdf5.Hufblock())
with h5py.File("x.h5") as file:
    assert file["x"].id.get_storage_size() < 8_000 and list(file["x"][:]) == list(range(10_000))
print(hufblock.hdf5.PLUGIN_PATH)
"""


def check_installed(folder):
    """Runs the Python package, the command and the HDF5 filter that are installed in folder/venv."""
    python, command = folder / "venv/bin/python", folder / "venv/bin/hufblock"
    assert not folder.is_relative_to(ROOT)
    remove_build()
    assert run(python, "-I", "-c", WRITE_TEXT, cwd=folder) == "installed"
    assert run(command, "-dc", "text.hfb", cwd=folder) == "installed"
    run(command, "-o", "page.hfb", ROOT / "README.md", cwd=folder)
    run(python, "-I", "-m", "hufblock", "-d", "page.hfb", cwd=folder)
    assert (folder / "page").read_bytes() == (ROOT / "README.md").read_bytes()

    plugins = run(python, "-I", "-c", WRITE_HDF5, sysconfig.get_path("platlib"), cwd=folder)
    assert Path(plugins).is_relative_to(folder / "venv")
    dump = ["h5dump", "--dataset=x", "--start=9998", "--count=2", "x.h5"]
    assert "9998, 9999" in run(*dump, cwd=folder, HDF5_PLUGIN_PATH=plugins, LD_BIND_NOW=1)
