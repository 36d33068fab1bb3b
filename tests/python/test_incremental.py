"""Compressor, Decompressor and the other habits of zlib, lzma and compression.zstd."""

import asyncio
import io
import lzma
import pickle
import random
import socket
import types
import zlib

import numpy as np
import pytest

import hufblock

LZMA = types.SimpleNamespace(
    Compressor=lzma.LZMACompressor,
    Decompressor=lzma.LZMADecompressor,
    compress=lambda data: lzma.compress(data, preset=0),
)


@pytest.fixture(params=[hufblock, LZMA], ids=["hufblock", "lzma"])
def codec(request):
    """What is asked of both is the standard library's behaviour, and not our idea of it."""
    return request.param


def pieces_of(data, seed):
    rng, start = random.Random(seed), 0
    while start < len(data):
        size = rng.choice([0, 1, 7, 100, 4096, 70_000])
        yield data[start : start + size]
        start += size


@pytest.mark.parametrize("options", [{}, {"block_size": 4096, "threads": 2}, {"filter": "delta", "width": 2}])
@pytest.mark.parametrize("level", [1, 3])
def test_pieces_of_any_size_give_the_bytes_of_one_call(content, level, options):
    compressor, decompressor = hufblock.Compressor(level, **options), hufblock.Decompressor()
    packed = b"".join(map(compressor.compress, pieces_of(content, level))) + compressor.flush()
    assert packed == hufblock.compress(content, level, **options) == hufblock.compress(content, level=level, **options)
    assert b"".join(map(decompressor.decompress, pieces_of(packed, level))) == content
    assert (decompressor.eof, decompressor.unused_data) == (True, b"")


def test_the_second_argument_is_the_level():
    text = b"".join(b"GET /page/%d\n" % (number % 50) for number in range(5000))
    assert len(hufblock.compress(text, 9)) < len(hufblock.compress(text, 1)) / 2


def test_a_byte_at_a_time_ends_at_the_last(codec):
    packed, decompressor, result = codec.compress(b"abc" * 100), codec.Decompressor(), b""
    for byte in packed:
        assert (decompressor.eof, decompressor.needs_input, decompressor.unused_data) == (False, True, b"")
        result += decompressor.decompress(bytes([byte]))
    assert (result, decompressor.eof, decompressor.needs_input) == (b"abc" * 100, True, False)
    with pytest.raises(EOFError):
        decompressor.decompress(b"more")


@pytest.mark.parametrize("rest", [b"", b"x", b"\0\0", hufblock.compress(b"second")])
@pytest.mark.parametrize("data", [b"", b"first"])
def test_what_follows_the_frame_is_unused(codec, data, rest):
    decompressor = codec.Decompressor()
    assert decompressor.decompress(codec.compress(data) + rest) == data
    assert (decompressor.eof, decompressor.unused_data) == (True, rest)


def test_max_length_holds_content_back_and_keeps_the_input(codec, content):
    packed, decompressor = bytearray(codec.compress(content) + b"rest"), codec.Decompressor()
    half = packed[: len(packed) // 2]
    assert decompressor.decompress(half, max_length=0) == b""
    half[:] = b""  # the caller's buffer is its own again
    result = [decompressor.decompress(packed[len(packed) // 2 :], 1000)]
    while not decompressor.eof:
        assert not decompressor.needs_input
        result.append(decompressor.decompress(b"", 70_000))
    assert (len(result[0]), max(map(len, result))) == (1000, 70_000)
    assert (b"".join(result), decompressor.unused_data) == (content, b"rest")


def test_any_buffer_is_taken():
    grid = np.arange(5000, dtype="u2").reshape(50, 100).T
    compressor = hufblock.Compressor()
    packed = compressor.compress(grid) + compressor.flush()
    doubled = np.frombuffer(packed, np.uint8).repeat(2)
    assert hufblock.Decompressor().decompress(doubled[::2]) == grid.tobytes()


def test_a_flush_ends_the_frame_and_more_data_begins_another():
    compressor = hufblock.Compressor()
    frames = [compressor.compress(data) + compressor.flush(zlib.Z_FINISH) for data in (b"one", b"", b"two")]
    assert frames == [hufblock.compress(data) for data in (b"one", b"", b"two")]


def test_messages_cross_a_socket_one_by_one():
    async def talk():
        ends = socket.socketpair()
        (_, writer), (reader, other) = [await asyncio.open_connection(sock=end) for end in ends]
        compressor, decompressor = hufblock.Compressor(), hufblock.Decompressor()
        for message, mode in [(b"hello", compressor.FLUSH_BLOCK), (b"again" * 999, zlib.Z_SYNC_FLUSH)]:
            writer.write(compressor.compress(message) + compressor.flush(mode))
            received = b""
            while received != message:
                received += decompressor.decompress(await reader.read(10))
            assert decompressor.needs_input
        writer.write(compressor.flush())
        writer.close()
        assert (decompressor.decompress(await reader.read()), decompressor.eof) == (b"", True)
        other.close()

    asyncio.run(asyncio.wait_for(talk(), 60))


def test_damage_is_an_error_every_time_and_mistakes_are_harmless(content):
    packed = bytearray(hufblock.compress(content[:20_000], block_size=4096))
    packed[-200] ^= 1
    decompressor = hufblock.Decompressor()
    for arguments in (["text"], [packed, 1.5]):
        with pytest.raises(TypeError):
            decompressor.decompress(*arguments)
    assert decompressor.decompress(packed, 16384) == content[:16384]
    for _ in range(2):
        with pytest.raises(hufblock.Error, match="block 4") as caught:
            decompressor.decompress(b"")
        assert (caught.value.kind, decompressor.eof) == ("corrupt", False)
    with pytest.raises(ValueError, match="mode"):
        hufblock.Compressor().flush(1)
    with pytest.raises(ValueError, match="level"):
        hufblock.Compressor(10)


def test_a_base_and_a_limit_apply(content):
    compressor = hufblock.Compressor(base=content)
    packed = b"".join(map(compressor.compress, pieces_of(content, 1))) + compressor.flush()
    assert packed == hufblock.compress(content, base=content)
    assert hufblock.Decompressor(base=content).decompress(packed) == content
    with pytest.raises(hufblock.BaseError):
        hufblock.Decompressor().decompress(packed)
    with pytest.raises(hufblock.Error, match="limit"):
        hufblock.Decompressor(base=content, max_output=len(content) - 1).decompress(packed)


def test_memory_does_not_grow_with_the_stream(script):
    growth = script("""
        import re, hufblock
        peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
        piece, before, total = bytes(range(256)) * 400, peak(), 0
        compressor, decompressor = hufblock.Compressor(1, threads=1), hufblock.Decompressor()
        for _ in range(2000):
            total += len(decompressor.decompress(compressor.compress(piece), 50_000))
            while not decompressor.needs_input:
                total += len(decompressor.decompress(b"", 50_000))
        assert total + len(decompressor.decompress(compressor.flush())) == 2000 * len(piece)
        print(peak() - before)
    """)
    assert int(growth) < 20 << 20  # a tenth of the stream


@pytest.mark.parametrize("size", [0, 5, 20, 50, -1])
def test_a_truncated_file_is_an_eof_error_too(tmp_path, size):
    cut = hufblock.compress(bytes(range(100)))[:size]
    (tmp_path / "cut.hfb").write_bytes(cut)
    pipe = types.SimpleNamespace(read=io.BytesIO(cut).read)
    for read in (
        lambda: hufblock.decompress(cut),
        lambda: hufblock.open(tmp_path / "cut.hfb").read(),
        lambda: hufblock.open(pipe).read(),
    ):
        with pytest.raises(EOFError) as caught:
            read()
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), copy.kind, isinstance(copy, hufblock.Error)) == (hufblock.TruncatedError, "truncated", True)


def test_other_damage_is_no_eof_error():
    with pytest.raises(hufblock.Error) as caught:
        hufblock.decompress(hufblock.compress(b"abc") + b"garbage")
    assert not isinstance(caught.value, EOFError)
