"""Libraries that would go round a compressed file by its fileno(), and those that have a right to it."""

import fcntl
import io
import os
import socket

import numpy as np
import PIL.Image
import pytest
import requests

import hufblock

VALUES = np.arange(1000)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "data.hfb").write_bytes(hufblock.compress(VALUES))
    return tmp_path / "data.hfb"


@pytest.mark.parametrize("mode", ["rb", "rt"])
def test_numpy_fromfile_is_an_error_that_names_what_works(path, mode):
    with hufblock.open(path, mode) as file, pytest.raises(io.UnsupportedOperation, match="frombuffer"):
        np.fromfile(file, VALUES.dtype)
    with hufblock.open(path) as file:
        assert np.array_equal(np.frombuffer(file.read(), VALUES.dtype), VALUES)


def test_numpy_tofile_is_an_error_before_it_writes(path):
    with path.open("ab") as outer, hufblock.open(outer, "wb") as file:
        with pytest.raises(io.UnsupportedOperation, match=r"file\.write\(array\)"):
            VALUES.tofile(file)
        file.write(VALUES)
    assert hufblock.decompress(path.read_bytes()) == VALUES.tobytes() * 2


@pytest.mark.parametrize("mode", ["rb", "rt", "ab", "at"])
def test_a_flush_and_a_use_of_the_descriptor_still_work(path, mode):
    def proxy(method):
        return method()

    with hufblock.open(path, mode) as file:
        for _ in range(2):
            file.flush()
            os.fsync(file)
            proxy(file.flush)
            assert os.path.samestat(os.fstat(proxy(file.fileno)), path.stat())
        fcntl.flock(file, fcntl.LOCK_EX)


def test_sendfile_sends_the_content(path):
    sender, receiver = socket.socketpair()
    with receiver:
        with sender, hufblock.open(path) as file:
            sender.sendfile(file)
        assert receiver.makefile("rb").read() == VALUES.tobytes()


def test_requests_finds_the_length_of_the_content(path):
    with hufblock.open(path) as file:
        request = requests.Request("PUT", "http://127.0.0.1/", data=file).prepare()
    assert request.headers["Content-Length"] == str(VALUES.nbytes)


@pytest.mark.parametrize("options", [{"format": "BMP"}, {"format": "TIFF", "compression": "tiff_lzw"}])
def test_pillow_writes_and_reads_through_the_compression(path, options):
    image = PIL.Image.linear_gradient("L")
    with hufblock.open(path, "wb") as file:
        image.save(file, **options)
    with hufblock.open(path) as file:
        assert PIL.Image.open(file).tobytes() == image.tobytes()
