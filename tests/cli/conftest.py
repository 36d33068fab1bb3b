import os
import subprocess
from pathlib import Path

import pytest

pytest.register_assert_rewrite("command")

from command import BINARY, read  # noqa: E402


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder of its own, with a known umask."""
    monkeypatch.chdir(tmp_path)
    previous = os.umask(0o022)
    yield tmp_path
    os.umask(previous)


@pytest.fixture(scope="session")
def sanitized():
    return b"__asan_init" in read(BINARY)


@pytest.fixture(autouse=True)
def skip_native_cases_under_a_sanitizer(request, sanitized):
    if sanitized and request.node.get_closest_marker("native"):
        pytest.skip("preloading and memory limits do not work with AddressSanitizer")


@pytest.fixture(scope="session")
def faults(tmp_path_factory):
    """Gives the environment in which the binary meets the named faults of faults.c."""
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    source = Path(__file__).with_name("faults.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", library, source, "-ldl"], check=True)
    return lambda *names: {"LD_PRELOAD": str(library), "FAULTS": ",".join(("", *names, ""))}


@pytest.fixture(params=["unnamed", pytest.param("named", marks=pytest.mark.native)])
def staging(request):
    """The environment for each of the two kinds of temporary output."""
    return request.getfixturevalue("faults")("no-tmpfile") if request.param == "named" else {}
