import array
import ctypes
import importlib.metadata
import mmap
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hufblock


def error_kind(data, *arguments, **options):
    with pytest.raises(hufblock.Error) as caught:
        hufblock.decompress(data, *arguments, **options)
    return caught.value.kind


GRID = np.arange(6000, dtype=np.int32).reshape(60, 100)
BUFFERS = {
    "empty": b"",
    "bytes": b"abracadabra",
    "bytearray": bytearray(b"abracadabra"),
    "array": array.array("d", [1.5, 2.5]),
    "ctypes": (ctypes.c_uint16 * 3)(1, 2, 3),
    "strided view": memoryview(b"abracadabra")[::2],
    "matrix": GRID,
    "transposed": GRID.T,
    "reversed": GRID[::-1, ::3],
    "broadcast": np.broadcast_to(np.int16(7), (30, 30)),
    "no rows": GRID[:0],
    "no dimensions": np.array(2.5),
    "dates": np.arange(100).astype("datetime64[s]"),
    "strided dates": np.arange(100).astype("datetime64[s]")[::2],
    "records": np.ones(5, dtype=[("One", "u1"), ("two", "f8")]),
}


@pytest.mark.parametrize("name", BUFFERS)
def test_any_buffer_is_taken_as_its_bytes_in_c_order(name):
    data = BUFFERS[name]
    packed = hufblock.compress(data)
    assert type(packed) is bytes
    assert hufblock.decompress(packed) == (data.tobytes() if hasattr(data, "tobytes") else bytes(data))


OBJECTS = np.array([object(), object()])


@pytest.mark.parametrize(
    "data", ["text", 5, None, [1, 2], OBJECTS, memoryview(OBJECTS), np.array(["x" * 50], dtype="T")], ids=type
)
def test_what_is_not_plain_data_is_refused(data):
    with pytest.raises(TypeError, match=r"bytes-like|pointers"):
        hufblock.compress(data)


def test_the_bytes_are_those_of_the_command(content, command, tmp_path):
    (tmp_path / "data").write_bytes(content)
    assert hufblock.compress(content) == command("-c", tmp_path / "data")
    for effort in ("fast", "best"):
        assert hufblock.compress(content, effort=effort) == command("-c", f"--{effort}", tmp_path / "data")
    for name in ("none", "planes", "float", "delta"):
        flags = ["-B", "64K", "--filter", name, "--width", "4"]
        packed = hufblock.compress(content, block_size=65536, filter=name, width=4, threads=1)
        assert packed == command("-c", *flags, tmp_path / "data")


@pytest.mark.parametrize(
    ("dtype", "options", "width"),
    [
        ("f4,i8", {}, 12),
        ("f4,i8", {"width": 4}, 4),
        ("f4,i8", {"compat": 1}, 0),
        ("f4,i8", {"filter": "delta"}, 0),
        ("V257", {}, 0),
        ("i2", {}, 0),
    ],
)
def test_the_size_of_an_arrays_records_is_passed_as_a_hint(monkeypatch, dtype, options, width):
    real, widths = hufblock._core.Options, []
    monkeypatch.setattr(hufblock._core, "Options", lambda **given: widths.append(given.get("width")) or real(**given))
    records = np.zeros(1000, dtype)
    assert hufblock.decompress(hufblock.compress(records, **options)) == records.tobytes()
    assert widths[0] == width


@pytest.mark.parametrize(
    "options",
    [
        {"threads": -1},
        {"threads": 2**70},
        {"block_size": 4095},
        {"block_size": 2**32 + 4096},
        {"effort": "fastest"},
        {"effort": 9},
        {"filter": "none\0"},
        {"width": 257},
        {"level": 10},
        {"level": -1},
        {"compat": 3},
    ],
    ids=str,
)
def test_a_bad_option_is_a_value_error_that_names_it(options):
    (name,) = options
    with pytest.raises(ValueError, match=name.replace("_", ".")):
        hufblock.compress(b"", **options)


def test_out_receives_the_content_and_the_size_is_returned():
    packed = hufblock.compress(GRID)
    out = np.empty_like(GRID)
    assert hufblock.decompress(packed, out=out) == 24000
    assert np.array_equal(out, GRID)

    roomy = bytearray(b"-" * 24003)
    assert hufblock.decompress(np.frombuffer(packed, np.uint8), roomy) == 24000
    assert roomy == GRID.tobytes() + b"---"


def test_an_unfit_out_is_refused():
    packed = hufblock.compress(GRID)
    assert error_kind(packed, bytearray(23999)) == "output_too_small"
    with pytest.raises(TypeError, match="read-only"):
        hufblock.decompress(packed, bytes(24000))
    with pytest.raises(TypeError, match="pointers"):
        hufblock.decompress(packed, np.empty(3000, object))
    with pytest.raises(ValueError, match="contiguous"):
        hufblock.decompress(packed, np.empty_like(GRID, order="F"))
    shared = bytearray(packed + bytes(24000))
    with pytest.raises(ValueError, match="overlaps"):
        hufblock.decompress(memoryview(shared)[: len(packed)], shared)


def test_levels_are_a_scale_and_effort_names_three_of_them(table):
    text = table[:5000].to_json(orient="records").encode()
    packed = {level: hufblock.compress(text, level=level) for level in range(1, 10)}
    assert {hufblock.decompress(data) for data in packed.values()} == {text}
    assert len(packed[1]) > len(packed[3]) > len(packed[9])
    for effort, level in (("fast", 1), ("default", 3), ("best", 9)):
        assert hufblock.compress(text, effort=effort) == packed[level]
    assert hufblock.compress(text, effort="best", level=1) == packed[1]
    # Release 1.0 knows no matches, which is most of what makes this text small.
    assert len(hufblock.compress(text, compat=1)) > 1.5 * len(packed[3])


def test_compat_2_leaves_out_rows_and_nothing_else():
    table = "".join(f"{n},{n * n % 977}\n" for n in range(20000)).encode()
    kinds = [hufblock.compress(table, compat=compat)[9] for compat in (0, 1, 2)]
    assert kinds == [0x06, 0x01, 0x03]


def test_concatenated_frames_are_one_content():
    assert hufblock.decompress(b"".join(map(hufblock.compress, [b"one ", b"", b"two"]))) == b"one two"


@pytest.mark.parametrize("with_out", [False, True])
def test_bad_data_raises_an_error_that_tells_its_kind(content, with_out):
    out = bytearray(len(content)) if with_out else None
    packed = bytearray(hufblock.compress(content))
    assert error_kind(b"This is plain text, and long enough for any header. " * 9, out) == "format"
    assert error_kind(packed[:5000], out) == "truncated"
    assert error_kind(packed, out, max_output=len(content) - 1) == "limit"
    assert hufblock.decompress(packed, out, max_output=len(content)) in (content, len(content))
    packed[5000] ^= 1
    assert error_kind(packed, out) == "corrupt"


def test_max_output_is_checked_before_memory_is_taken():
    bomb = hufblock.compress(bytes(64 << 20), block_size=64 << 20) * 20_000
    assert error_kind(bomb, max_output=1 << 20) == "limit"
    with pytest.raises(ValueError, match="max_output"):
        hufblock.decompress(bomb, max_output=0)


def test_errors_cross_process_boundaries():
    with pytest.raises(hufblock.Error) as caught:
        hufblock.decompress(hufblock.compress(b"abc")[:-1])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.kind, str(copy)) == (hufblock.TruncatedError, "truncated", str(caught.value))


def test_nothing_is_copied():
    def peak(call):
        tracemalloc.start()
        try:
            call()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    data = np.random.default_rng(3).integers(0, 200, 8 << 20, np.uint8)
    packed = hufblock.compress(data)
    assert data.nbytes < peak(lambda: hufblock.compress(data)) < data.nbytes * 1.1
    assert data.nbytes < peak(lambda: hufblock.decompress(packed)) < data.nbytes * 1.01
    assert peak(lambda: hufblock.decompress(packed, out=data)) < 10_000


def test_a_result_keeps_none_of_its_spare_room():
    data = np.random.default_rng(3).integers(0, 2, 8 << 20, np.uint8)
    tracemalloc.start()
    try:
        packed = hufblock.compress(data)
        assert tracemalloc.get_traced_memory()[0] < len(packed) + 10_000 < data.nbytes / 4
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(not Path("/sys/kernel/mm/transparent_hugepage").exists(), reason="Linux has no huge pages here")
def test_a_large_result_asks_for_huge_pages(script):
    # A new interpreter, because NumPy asks for them too, and its memory may be used again.
    flags = script(r"""
        import hufblock, re
        result = hufblock.decompress(hufblock.compress(bytes(1 << 20)) * 8)
        for begin, end, flags in re.findall(r"(?ms)^(\w+)-(\w+) .*?^VmFlags:(.*?)$", open("/proc/self/smaps").read()):
            if int(begin, 16) <= id(result) + len(result) // 2 < int(end, 16):
                print(flags)
    """)
    assert "hg" in flags.split()


def test_the_version_is_that_of_the_package():
    assert hufblock.__version__ == importlib.metadata.version("hufblock")


@pytest.mark.slow
def test_buffers_and_files_go_past_4_gib(tmp_path):
    size = (4 << 30) + 12345
    data = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    data[:5], data[-5:] = b"first", b"final"
    packed = hufblock.compress(data)

    restored = hufblock.decompress(packed)
    assert (len(restored), restored[:5], restored[-5:], restored.count(0)) == (size, b"first", b"final", size - 10)
    del restored

    with hufblock.open(tmp_path / "big.hfb", "wb") as file:
        assert file.write(data) == size
    with hufblock.open(tmp_path / "big.hfb") as file:
        assert (file.seek(-5, 2), file.read()) == (size - 5, b"final")

    data[-5:] = b"wiped"
    assert (hufblock.decompress(packed, out=data), data[-5:]) == (size, b"final")
