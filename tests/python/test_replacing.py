"""What a file holds when its writer fails, is killed, or is given a descriptor for a path."""

import errno
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import fsspec
import joblib
import numpy as np
import pytest

import hufblock
from hufblock.dask import compress_file
from hufblock.safetensors import load_file, save_file

OLD = hufblock.compress(b"old " + bytes(range(256)))


@pytest.fixture
def path(tmp_path):
    (tmp_path / "data.hfb").write_bytes(OLD)
    return tmp_path / "data.hfb"


def is_untouched(path):
    return (path.read_bytes(), os.listdir(path.parent)) == (OLD, [path.name])


@pytest.fixture(params=["unlinked", "never linked", "memory", "linked"])
def held(request, tmp_path):
    """An open file that has content."""
    if request.param == "memory":
        file = open(os.memfd_create("held"), "w+b", buffering=0)  # noqa: SIM115
    elif request.param == "never linked":
        file = tempfile.TemporaryFile(dir=tmp_path, buffering=0)  # noqa: SIM115
    else:
        file = (tmp_path / "held").open("w+b", buffering=0)
        if request.param == "unlinked":
            (tmp_path / "held").unlink()
    with file:
        file.write(OLD)
        before = os.listdir(tmp_path)
        yield file
        assert os.listdir(tmp_path) == before


def bytes_of(file):
    return os.pread(file.fileno(), 1 << 20, 0)


@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd"])
def test_a_path_to_a_descriptor_leads_to_the_open_file(held, folder):
    with hufblock.open(f"{folder}/{held.fileno()}", "wb") as file:
        file.write(b"new")
    assert bytes_of(held) == hufblock.compress(b"new")


def test_an_open_file_keeps_its_content_after_an_exception(held):
    with pytest.raises(KeyError), hufblock.open(f"/dev/fd/{held.fileno()}", "wb") as file:
        file.write(b"new")
        file.flush()
        raise KeyError
    assert bytes_of(held) == OLD


def test_an_open_file_keeps_its_content_if_the_new_one_has_no_room(held, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "posix_fallocate", refuse)
    with pytest.raises(OSError, match="full"), hufblock.open(f"/dev/fd/{held.fileno()}", "wb") as file:
        file.write(b"new")
    assert bytes_of(held) == OLD


def test_every_writer_takes_a_path_to_a_descriptor(held, tmp_path_factory):
    other = tmp_path_factory.mktemp("other")
    link = other / "link"
    link.symlink_to(f"/dev/fd/{held.fileno()}")
    for size in (len(OLD), 0):
        held.truncate(size)
        save_file({"a": np.arange(3)}, link)
        assert load_file(f"/dev/fd/{held.fileno()}")["a"].tolist() == [0, 1, 2]

    (other / "plain").write_bytes(b"plain")
    compress_file(other / "plain", f"/dev/fd/{held.fileno()}")
    assert bytes_of(held) == hufblock.compress(b"plain")
    (other / "packed.hfb").write_bytes(OLD)
    fsspec.filesystem("hufblock").get_file(str(other / "packed.hfb"), str(link))
    assert bytes_of(held) == hufblock.decompress(OLD)


KILLED = {
    "open": "file = hufblock.open('data.hfb', 'wb'); file.write(b'new'); file.flush(); die()",
    "new tensors": "Late = type('Late', (dict,), {'__getitem__': die}); import numpy; "
    "hufblock.safetensors.save_file(Late(a=numpy.zeros(3)), 'new.hfb')",
    "dask": "hufblock.dask.compress_part = die; hufblock.dask.compress_file(sys.executable, 'data.hfb')",
}


@pytest.mark.parametrize("writer", KILLED)
def test_a_writer_that_is_killed_leaves_nothing(path, writer):
    try:
        os.close(os.open(path.parent, os.O_WRONLY | os.O_TMPFILE))
    except OSError:
        pytest.skip("this file system has no O_TMPFILE")
    code = f"import hufblock, os, sys; die = lambda *_: os.kill(os.getpid(), 9); {KILLED[writer]}"
    assert subprocess.run([sys.executable, "-c", code], cwd=path.parent).returncode == -signal.SIGKILL
    assert is_untouched(path)


def test_a_file_system_without_unnamed_files_gets_a_temporary_name(path, monkeypatch):
    monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY)  # which is all that an old kernel sees of the flag
    with pytest.raises(KeyError), hufblock.open(path, "wb"):
        assert len(list(path.parent.glob(".hufblock-*"))) == 1
        raise KeyError
    assert is_untouched(path)
    with hufblock.open(path, "wb") as file:
        file.write(b"new")
    assert (path.read_bytes(), os.listdir(path.parent)) == (hufblock.compress(b"new"), [path.name])


class Unpicklable:
    def __reduce__(self):
        raise KeyError


@pytest.mark.parametrize("name", ["data.hfb", "new.hfb"])
def test_a_failed_joblib_dump_leaves_things_as_they_were(path, name):
    with pytest.raises(KeyError):
        joblib.dump([np.arange(500_000), Unpicklable()], path.with_name(name))
    assert is_untouched(path)


def test_joblib_can_dump_while_an_exception_is_handled(path):
    try:
        raise KeyError
    except KeyError:
        joblib.dump("the state at the crash", path)
    assert joblib.load(path) == "the state at the crash"


def test_the_advice_for_a_cut_file_repairs_it(tmp_path, command):
    path = tmp_path / "live log.hfb"
    path.write_bytes(hufblock.compress(b"one ") + hufblock.compress(b"two ")[:-5])
    with pytest.raises(hufblock.Error, match="cannot append") as caught:
        hufblock.open(path, "ab")
    assert caught.value.kind == "truncated"

    advice = re.search("`(.*)`", str(caught.value))[1]
    folders = f"{Path(os.environ['HUFBLOCK_BINARY']).parent}:{os.environ['PATH']}"
    subprocess.run(advice, shell=True, check=True, cwd=tmp_path, env=os.environ | {"PATH": folders})
    (tmp_path / "repaired.hfb").replace(path)
    with hufblock.open(path, "ab") as file:
        file.write(b"three")
    assert command("-dc", path) == b"one two three"
