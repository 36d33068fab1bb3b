"""What the installation tests share. They need the build and the environment that tools/test.sh makes."""

import os
import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HUFBLOCK_BINARY", ROOT / "build-test/hufblock")).resolve().parent

# With the flags of tools/test.sh, and in a folder beside its build, ccache supplies the library's objects.
BESIDE_BUILD = ROOT / "build-install"
CMAKE_FLAGS = ["-DCMAKE_BUILD_TYPE=Release", "-DHUFBLOCK_WERROR=ON", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"]
# ccache has nothing for a clone, so these shorten its build.
UNCACHED_FLAGS = ["-DCMAKE_CXX_FLAGS_RELEASE=-O0", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"]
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
