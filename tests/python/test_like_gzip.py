"""Each scenario runs through gzip.open too, which shows that what it expects is what gzip gives."""

import functools
import gzip
import http.server
import io
import mmap
import os
import pickle
import tarfile
import threading
import zipfile

import fsspec
import numpy as np
import pandas as pd
import pytest

import hufblock


@pytest.fixture(params=[gzip, hufblock], ids=["gzip", "hufblock"])
def codec(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


@pytest.fixture(scope="module")
def data(content):
    return content[:150_000]


def pipe_of(packed):
    reading, writing = os.pipe()

    def feed():
        with open(writing, "wb") as file:
            file.write(packed)

    threading.Thread(target=feed, daemon=True).start()
    return open(reading, "rb")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "utf-16-be", "shift_jis"])
@pytest.mark.parametrize("own_wrapper", [False, True])
def test_text_has_the_bytes_of_its_encoding(codec, path, encoding, own_wrapper):
    def open_text(action):
        if own_wrapper:
            return io.TextIOWrapper(codec.open(path, action + "b"), encoding)
        return codec.open(path, action + "t", encoding=encoding)

    with open_text("w") as file:
        file.write("日本\n")
        file.flush()
        file.write("two\n")
    assert codec.decompress(path.read_bytes()) == "日本\ntwo\n".encode(encoding)
    with open_text("r") as file:
        assert file.readlines() == ["日本\n", "two\n"]


@pytest.mark.parametrize("level", [-1, 0, 1, 9])
def test_the_arguments_may_come_by_position(codec, path, level):
    with codec.open(path, "wt", level, "ascii", "replace", "\r\n") as file:
        file.write("né\n")
    with codec.open(path, "ab", compresslevel=level) as file:
        file.write(b"more")
    assert codec.decompress(path.read_bytes()) == b"n?\r\nmore"


def test_a_text_writer_tells_its_position(codec, path):
    with codec.open(path, "wt", encoding="utf-8") as file:
        positions = [file.tell(), file.write("né\n"), file.tell(), file.seek(0, os.SEEK_CUR), file.seek(6)]
        file.write("!")
    assert (positions, codec.decompress(path.read_bytes())) == ([0, 3, 4, 4, 6], "né\n\0\0!".encode())


def test_a_writer_seeks_forward_over_zeros_but_not_back(codec, path):
    with codec.open(path, "wb") as file:
        assert (file.seekable(), file.writable(), file.readable()) == (True, True, False)
        for position in (0, 2, 16, 3_000_000):
            assert file.seek(position) == position
            file.write(b"ab")
        assert file.seek(2, os.SEEK_CUR) == file.tell() == 3_000_004
        with pytest.raises(OSError):
            file.seek(5)
    assert codec.decompress(path.read_bytes()) == (b"abab" + bytes(12) + b"ab").ljust(3_000_000, b"\0") + b"ab\0\0"


@pytest.mark.parametrize("mode", ["rb", "rt", "wb", "wt", "ab"])
def test_fileno_is_that_of_the_compressed_file(codec, path, mode):
    path.write_bytes(codec.compress(b""))
    with codec.open(path, mode) as file:
        assert not file.isatty()
        os.fsync(file.fileno())
        status = os.fstat(file.fileno())
    assert os.path.samestat(status, path.stat())
    with path.open(mode[0] + "b") as outer, codec.open(outer, mode) as file:
        assert file.fileno() == outer.fileno()
    with codec.open(io.BytesIO(codec.compress(b"")), mode) as file, pytest.raises(io.UnsupportedOperation):
        file.fileno()


def test_a_reader_has_the_methods_of_a_buffered_file(codec, path):
    path.write_bytes(codec.compress(b"one\ntwo\n") + codec.compress(b"three\nfour\nfive"))
    with codec.open(path) as file:
        assert isinstance(file, io.BufferedIOBase) and iter(file) is file
        assert (file.name, file.seekable(), file.readable(), file.writable()) == (str(path), True, True, False)
        assert (file.peek(1)[:1], file.read1(2), file.readline(1), next(file)) == (b"o", b"on", b"e", b"\n")
        out = np.zeros(2, "<u2")
        assert (file.readinto(out), out.tobytes(), file.tell()) == (4, b"two\n", 8)
        assert (file.readinto1(out[:1]), file.readlines()) == (2, [b"ree\n", b"four\n", b"five"])
        file.rewind()
        assert (file.read(3), file.seek(-4, os.SEEK_END), file.read(None)) == (b"one", 19, b"five")
        with pytest.raises(OSError):
            file.write(b"no")
    assert file.closed
    for call in (file.read, file.tell, file.readline, functools.partial(file.seek, 0)):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_a_pipe_seeks_forward(codec, data):
    with pipe_of(codec.compress(data)) as pipe, codec.open(pipe) as file:
        assert (file.seek(70_000), file.read(5)) == (70_000, data[70_000:70_005])
        assert (file.seek(30_000, os.SEEK_CUR), file.read(5)) == (100_005, data[100_005:100_010])
        assert (file.seek(len(data) + 9), file.seek(0, os.SEEK_END), file.read()) == (len(data), len(data), b"")
        with pytest.raises(OSError):
            file.seek(0)


def test_text_from_a_pipe_tells_its_position(codec):
    with pipe_of(codec.compress(b"one\ntwo\n")) as pipe, codec.open(pipe, "rt") as file:
        assert (file.readline(), file.tell(), file.read()) == ("one\n", 4, "two\n")


def test_a_truncated_file_seeks_within_what_is_left(codec, data):
    with codec.open(io.BytesIO(codec.compress(data) + codec.compress(data)[:100])) as file:
        for position in (100_000, 10, 50_000):
            assert (file.seek(position), file.read(5)) == (position, data[position : position + 5])


class OnlyRead(io.BufferedIOBase):
    def __init__(self, packed):
        self.read = io.BytesIO(packed).read


class OnlyReadinto(io.RawIOBase):
    def __init__(self, packed):
        self.readinto = io.BytesIO(packed).readinto


class ClaimsToSeek(OnlyRead):
    def seekable(self):
        return True


def tar_member(packed, mode):
    whole = io.BytesIO()
    with tarfile.open(fileobj=whole, mode="w") as tar:
        member = tarfile.TarInfo("member")
        member.size = len(packed)
        tar.addfile(member, io.BytesIO(packed))
    tar = tarfile.open(fileobj=io.BytesIO(whole.getvalue()), mode=mode)  # noqa: SIM115
    return tar.extractfile(tar.next())


def zip_member(packed):
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("member", packed)
    return zipfile.ZipFile(whole).open("member")


def mapping(packed):
    memory = mmap.mmap(-1, len(packed))
    memory[:] = packed
    return memory


SOURCES = {
    "read alone": OnlyRead,
    "readinto alone": OnlyReadinto,
    "a false claim to seek": ClaimsToSeek,
    "a member of a streamed tar": functools.partial(tar_member, mode="r|"),
    "a member of a tar": functools.partial(tar_member, mode="r"),
    "a member of a zip": zip_member,
    "a mapping": mapping,
    "gzip": lambda packed: gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(packed))),
    "gzip on a stream": lambda packed: gzip.GzipFile(fileobj=OnlyRead(gzip.compress(packed))),
    "hufblock on a stream": lambda packed: hufblock.open(OnlyRead(hufblock.compress(packed))),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_any_source_is_read(codec, data, kind):
    with codec.open(SOURCES[kind](codec.compress(data) + codec.compress(b"more"))) as file:
        assert (file.read(10), file.seek(99_000), file.read()) == (data[:10], 99_000, data[99_000:] + b"more")


def test_a_streamed_download_is_read(codec, data, path):
    path.write_bytes(codec.compress(data))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=path.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            url = f"http://127.0.0.1:{server.server_port}/{path.name}"
            with fsspec.filesystem("http").open(url, block_size=0) as download, codec.open(download) as file:
                assert file.read() == data
        finally:
            server.shutdown()


@pytest.mark.parametrize("buffering", [0, -1])
@pytest.mark.parametrize("ready", [0, 0.5, 1], ids=["nothing", "half a frame", "a frame"])
def test_a_pipe_with_nothing_ready_has_not_ended(codec, buffering, ready):
    packed = codec.compress(b"first")
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, "rb", buffering) as pipe, open(writing, "wb", 0) as feeder, codec.open(pipe) as file:
        feeder.write(packed[: int(len(packed) * ready)])
        with pytest.raises(BlockingIOError if codec is hufblock else (TypeError, OSError)):
            file.read()


def test_a_sink_needs_only_write(codec, data):
    class OnlyWrite:
        def __init__(self):
            self.pieces = []
            self.write = self.pieces.append

    sink = OnlyWrite()
    with codec.open(sink, "wb") as file:
        file.writelines([data, b"more"])
    assert codec.decompress(b"".join(sink.pieces)) == data + b"more"


def test_numpy_and_pickle_share_a_file(codec, path):
    grid = np.arange(20_000, dtype=np.float32).reshape(40, 500)
    with codec.open(path, "wb") as file:
        np.save(file, grid)
        pickle.dump(grid.T, file, protocol=5)
        assert file.write(grid) == grid.nbytes
    with codec.open(path) as file:
        assert np.array_equal(np.load(file), grid)
        assert np.array_equal(pickle.load(file), grid.T)
        assert file.read() == grid.tobytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_pandas_encodes_into_a_binary_file(codec, path, table, encoding):
    with codec.open(path, "wb") as file:
        table[:100].to_csv(file, index=False, encoding=encoding)
    with codec.open(path, "rb") as file:
        pd.testing.assert_frame_equal(pd.read_csv(file, encoding=encoding), table[:100])


def test_a_tar_is_read_from_a_pipe(codec, data, path):
    path.write_bytes(data)
    packed = io.BytesIO()
    with codec.open(packed, "wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add(path, "skipped")
        tar.add(path, "wanted")
    with pipe_of(packed.getvalue()) as pipe, codec.open(pipe) as file, tarfile.open(fileobj=file, mode="r:") as tar:
        assert [tar.extractfile(member).read() for member in tar if member.name == "wanted"] == [data]
