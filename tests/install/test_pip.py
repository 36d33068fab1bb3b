import re
import sys

import pytest
from installing import PIP_ENVIRONMENT, ROOT, check_installed, code_blocks, fresh_python, git_source, remove_build, run


@pytest.mark.slow
@pytest.mark.parametrize("route", ["folder", "git"])
def test_pip_installs_into_a_fresh_environment(tmp_path, route):
    python = fresh_python(tmp_path)
    install = [sys.executable, "-m", "pip", "--python", python, "install"]
    if route == "folder":
        remove_build()
        run(*install, ROOT, **PIP_ENVIRONMENT)
    else:
        # pip clones into TMPDIR. Seen from a build folder in the clone, the sources have the paths that ccache knows.
        in_clone = {"TMPDIR": tmp_path, "CCACHE_BASEDIR": tmp_path, "SKBUILD_BUILD_DIR": "build"}
        run(*install, "git+{}@{}".format(*git_source()), cwd=tmp_path, **PIP_ENVIRONMENT | in_clone)
    check_installed(tmp_path)

    list_files = "import importlib.metadata; print(*importlib.metadata.files('hufblock'))"
    files = run(python, "-c", list_files, cwd=tmp_path).split()
    assert {"hufblock/py.typed", "hufblock/_core.pyi", "hufblock/hdf5_plugin/libh5hufblock.so"} <= set(files)
    assert [name for name in files if not name.startswith(("hufblock/", "hufblock-"))] == ["../../../bin/hufblock"]
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    assert len(list(packages.glob("*.dist-info"))) == 1

    (extension,) = packages.glob("hufblock/_core*.so")
    assert "libhufblock" not in run("readelf", "--dynamic", extension)
    assert " hufblock_" not in run("nm", "--dynamic", extension)


def test_pip_shows_the_command_that_installs_a_missing_library(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--wheel-dir", tmp_path, ROOT]
    output = run(*build, succeeds=False, CMAKE_ARGS="-DCMAKE_DISABLE_FIND_PACKAGE_TBB=ON")
    assert "sudo apt-get install libtbb-dev\n" in output


def test_pip_names_the_compiler_too_when_there_is_none(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "--no-build-isolation", "--wheel-dir", tmp_path, ROOT]
    output = run(*build, succeeds=False, CXX=tmp_path / "no-compiler")
    named = set(re.search(r"sudo apt-get install (g\+\+ .*)", output)[1].split())
    needed = set(re.findall(r"\b[a-z0-9-]+-dev\b", (ROOT / "src/dependencies.cmake").read_text()))
    assert named >= {"g++", *needed}


def test_the_installed_types_serve_a_strictly_checked_caller(tmp_path):
    (tmp_path / "caller.py").write_text(
        "import gzip, io, pickle, tarfile, typing, numpy, hufblock\n"
        "array = numpy.zeros(3)\n"
        "packed = typing.assert_type(hufblock.compress(array, effort='best'), bytes)\n"
        "typing.assert_type(hufblock.decompress(memoryview(packed)), bytes)\n"
        "typing.assert_type(hufblock.decompress(packed, out=array), int)\n"
        "typing.assert_type(hufblock.open('a.hfb', 'rt', threads=1).read(), str)\n"
        "file = hufblock.open(io.BytesIO(), 'wb')\n"
        "file.write(array) + file.readinto(array) + file.readinto1(bytearray(1)) + len(file.peek() + file.read1())\n"
        "plain: typing.BinaryIO = file\n"
        "io.TextIOWrapper(file), numpy.load(file), pickle.Pickler(file), tarfile.open(fileobj=file)\n"
        "hufblock.open(gzip.open('a.hfb.gz'), 'rt').reconfigure(errors='replace')\n"
        "file.write('text')  # type: ignore[arg-type]\n"
        "hufblock.compress('text')  # type: ignore[arg-type]\n"
    )
    run(sys.executable, "-m", "mypy", "--strict", "caller.py", cwd=tmp_path)


def test_the_examples_in_the_manual_run(tmp_path):
    # tests/python/models runs those that need PyTorch.
    blocks = [code for _, code in code_blocks("python.md", "python") if "import torch" not in code]
    assert blocks
    for number, code in enumerate(blocks, 1):
        (tmp_path / f"example{number}.py").write_text(code)
        run(sys.executable, f"example{number}.py", cwd=tmp_path)
