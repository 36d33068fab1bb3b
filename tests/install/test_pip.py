import re
import sys

import pytest
from installing import PIP_ENVIRONMENT, ROOT, UNCACHED_FLAGS, code_blocks, git_source, remove_build, run

USE = """
import importlib.metadata, hufblock
with hufblock.open("text.hfb", "wt") as file:
    file.write("installed")
print(hufblock.decompress(open("text.hfb", "rb").read()).decode())
print(*importlib.metadata.files("hufblock"))
"""


def pip(python, *arguments, **environment):
    remove_build()
    run(sys.executable, "-m", "pip", "--python", python, *arguments, **PIP_ENVIRONMENT | environment)


@pytest.mark.slow
@pytest.mark.parametrize("route", ["folder", "wheel", "git"])
def test_pip_installs_into_a_fresh_environment(tmp_path, route):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    if route == "wheel":
        pip(python, "wheel", "--wheel-dir", tmp_path, ROOT)
        pip(python, "install", "--no-index", *tmp_path.glob("hufblock-*.whl"))
    elif route == "folder":
        pip(python, "install", ROOT)
    else:
        flags = " ".join([PIP_ENVIRONMENT["CMAKE_ARGS"], *UNCACHED_FLAGS])
        pip(python, "install", "git+{}@{}".format(*git_source()), CMAKE_ARGS=flags)

    text, *files = run(python, "-c", USE, cwd=tmp_path).split()
    assert text == "installed"
    assert {"hufblock/py.typed", "hufblock/_core.pyi", "hufblock/hdf5_plugin/libh5hufblock.so"} <= set(files)
    assert [name for name in files if not name.startswith(("hufblock/", "hufblock-"))] == ["../../../bin/hufblock"]
    assert run(tmp_path / "venv/bin/hufblock", "-dc", tmp_path / "text.hfb") == "installed"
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


def run_examples(folder, *, with_pytorch):
    blocks = [code for _, code in code_blocks("python.md", "python") if ("import torch" in code) == with_pytorch]
    assert blocks
    for number, code in enumerate(blocks, 1):
        (folder / f"example{number}.py").write_text(code)
        run(sys.executable, f"example{number}.py", cwd=folder)


def test_the_examples_in_the_manual_run(tmp_path):
    run_examples(tmp_path, with_pytorch=False)


@pytest.mark.slow
def test_the_model_in_the_manual_gives_the_output_of_the_original(tmp_path):
    run_examples(tmp_path, with_pytorch=True)
