import io
import os
import random
import tarfile
import threading

import numpy as np
import pandas as pd
import pytest

import hufblock

BLOCK = 65536


class Trickle:
    """The least that a source can be: read() alone, and short reads."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 999))


class Counting(io.BytesIO):
    fetched = 0

    def read(self, size):
        data = super().read(size)
        self.fetched += len(data)
        return data


@pytest.fixture
def path(content, tmp_path):
    """Frames with different block sizes, and an empty one between them."""
    frames = [(content[:300_001], BLOCK), (b"", 0), (content[300_001:400_000], 5000), (content[400_000:], 4 * BLOCK)]
    (tmp_path / "data.hfb").write_bytes(b"".join(hufblock.compress(data, block_size=size) for data, size in frames))
    return tmp_path / "data.hfb"


def read_until_error(file):
    pieces = []
    with pytest.raises(hufblock.Error) as caught:
        while piece := file.read1(1000):
            pieces.append(piece)
    return b"".join(pieces), caught.value


@pytest.mark.parametrize("source", [str, os.fsencode, lambda path: io.BytesIO(path.read_bytes())])
def test_seeks_and_reads_match_a_plain_file(path, content, source):
    rng = random.Random(4)
    plain = io.BytesIO(content)
    with hufblock.open(source(path)) as file:
        for _ in range(600):
            size = rng.choice([0, 1, 100, 5000, BLOCK, 300_000])
            method, *arguments = rng.choice(
                [
                    ("read", size),
                    ("read", size),
                    ("readline",),
                    ("seek", rng.randrange(len(content) + 50)),
                    ("seek", rng.randrange(5) * BLOCK),
                    ("seek", size, os.SEEK_CUR),
                    ("seek", -size, os.SEEK_END),
                    ("read",) if size == 1 else ("tell",),
                ]
            )
            assert getattr(file, method)(*arguments) == getattr(plain, method)(*arguments)
        with pytest.raises(OSError, match="before the start"):
            file.seek(-1)


def test_a_file_object_is_read_from_its_position_and_left_open(content):
    source = io.BytesIO(b"preamble" + hufblock.compress(content))
    source.seek(8)
    with hufblock.open(source) as file:
        assert (file.seek(-3, os.SEEK_END), file.read()) == (len(content) - 3, content[-3:])
    assert not source.closed


def test_small_reads_in_order_fetch_each_block_once(content):
    source = Counting(hufblock.compress(content, block_size=BLOCK))
    with hufblock.open(source) as file:
        assert b"".join(iter(lambda: file.read(777), b"")) == content
    assert source.fetched < len(source.getvalue()) + 5000


def test_a_source_that_cannot_seek_is_read_in_order(path, content):
    with hufblock.open(Trickle(path.read_bytes())) as file:
        assert not file.seekable()
        assert (file.read(10), file.tell(), file.read()) == (content[:10], 10, content[10:])
        with pytest.raises(io.UnsupportedOperation, match="cannot seek back"):
            file.seek(0)


def test_what_is_flushed_into_a_fifo_can_be_read_at_once(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    received = threading.Event()

    def send():
        with hufblock.open(tmp_path / "fifo", "wt") as file:
            print("one", file=file, flush=True)
            print("two" if received.wait(60) else "never received", file=file)

    threading.Thread(target=send, daemon=True).start()
    with hufblock.open(tmp_path / "fifo", "rt") as file:
        assert file.readline() == "one\n"
        received.set()
        assert file.read() == "two\n"


def test_a_damaged_block_costs_only_itself(content, tmp_path):
    packed = bytearray(hufblock.compress(content, block_size=BLOCK))
    packed[len(hufblock.compress(content[: 10 * BLOCK + BLOCK // 2], block_size=BLOCK))] ^= 1
    (tmp_path / "hurt.hfb").write_bytes(packed)
    with hufblock.open(tmp_path / "hurt.hfb") as file:
        data, error = read_until_error(file)
        assert (data, error.kind) == (content[: 10 * BLOCK], "corrupt")
        assert "hurt.hfb" in str(error)
        file.seek(11 * BLOCK)
        assert file.read() == content[11 * BLOCK :]


def test_a_truncated_file_gives_its_whole_blocks_and_then_an_error(content):
    cut = len(hufblock.compress(content[: 3 * BLOCK + BLOCK // 2], block_size=BLOCK))
    with hufblock.open(io.BytesIO(hufblock.compress(content, block_size=BLOCK)[:cut])) as file:
        with pytest.raises(hufblock.Error):
            file.seek(0, os.SEEK_END)
        data, error = read_until_error(file)
    assert (data, error.kind) == (content[: 3 * BLOCK], "truncated")


def test_another_format_is_an_error_that_names_the_file(tmp_path):
    (tmp_path / "plain.txt").write_text("Plain text. " * 50)
    with pytest.raises(hufblock.Error, match=r"plain\.txt") as caught, hufblock.open(tmp_path / "plain.txt") as file:
        file.read()
    assert caught.value.kind == "format"


@pytest.mark.parametrize("source", [io.BytesIO, Trickle])
@pytest.mark.parametrize("consume", [lambda file: file.read(), lambda file: list(iter(lambda: file.read(5000), b""))])
def test_max_output_caps_a_file(content, source, consume):
    with pytest.raises(hufblock.Error) as caught:
        consume(hufblock.open(source(hufblock.compress(content, block_size=4096)), max_output=len(content) - 1))
    assert caught.value.kind == "limit"


@pytest.mark.parametrize("base", [io.BytesIO, Trickle])
def test_an_exception_from_the_source_comes_out_unchanged(content, base):
    class Unplugged(base):
        left = 100_000

        def read(self, size):
            data = super().read(size)
            self.left -= len(data)
            if self.left < 0:
                raise ConnectionResetError("unplugged")
            return data

    with pytest.raises(ConnectionResetError, match="unplugged"):
        hufblock.open(Unplugged(hufblock.compress(content, block_size=4096))).read()


def test_closing_releases_the_descriptor_also_when_opening_fails(path, tmp_path):
    (tmp_path / "plain.txt").write_text("Plain text. " * 50)
    before = os.listdir("/proc/self/fd")
    hufblock.open(path).close()
    hufblock.open(path, "rt")
    hufblock.open(path, "ab")
    for mode in ("rb", "ab"):
        with pytest.raises(hufblock.Error):
            hufblock.open(tmp_path / "plain.txt", mode).read()
    assert os.listdir("/proc/self/fd") == before


def test_numpy_saves_and_loads(tmp_path):
    grid = np.arange(200_000, dtype=np.float32).reshape(400, 500)
    with hufblock.open(tmp_path / "one.hfb", "wb") as file:
        np.save(file, grid)
    with hufblock.open(tmp_path / "two.hfb", "wb") as file:
        np.savez(file, grid=grid, turned=grid.T)
    with hufblock.open(tmp_path / "one.hfb") as one, hufblock.open(tmp_path / "two.hfb") as two:
        assert np.array_equal(np.load(one), grid)
        assert np.array_equal(np.load(two)["turned"], grid.T)


@pytest.mark.parametrize("kind", "bt")
def test_pandas_writes_and_reads_csv(table, tmp_path, kind):
    with hufblock.open(tmp_path / "table.hfb", "w" + kind) as file:
        table.to_csv(file, index=False)
    with hufblock.open(tmp_path / "table.hfb", "r" + kind) as file:
        pd.testing.assert_frame_equal(pd.read_csv(file), table)


def test_tarfile_writes_and_reads_members_in_any_order(content, tmp_path):
    members = {"first": content, "second": content[::-1]}
    with hufblock.open(tmp_path / "all.hfb", "wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        for name, data in members.items():
            (tmp_path / name).write_bytes(data)
            tar.add(tmp_path / name, name)
    with hufblock.open(tmp_path / "all.hfb") as file, tarfile.open(fileobj=file) as tar:
        assert {name: tar.extractfile(name).read() for name in ("second", "first")} == members
