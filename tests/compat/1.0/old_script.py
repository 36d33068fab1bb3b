"""A user's script for release 1.0, which uses every part of its Python package. It writes into the current folder."""

import io
import pathlib
import tarfile

import dask
import dask.dataframe as dd
import fsspec
import numcodecs
import numpy as np
import zarr

import hufblock
import hufblock.dask
import hufblock.fsspec
from hufblock.numcodecs import Hufblock
from hufblock.zarr import HufblockCodec

weights = np.random.default_rng(0).normal(size=20_000).astype(np.float32)
content = weights.tobytes()
table = "id,square\n" + "".join(f"{i},{i * i}\n" for i in range(5000))


def failure_of(data, **options):
    try:
        hufblock.decompress(data, **options)
    except hufblock.Error as error:
        return error.kind
    return None


def use_buffers():
    assert hufblock.__version__.startswith("1.")
    for effort in ("fast", "default", "best"):
        for name, width in [("auto", 0), ("none", 0), ("planes", 2), ("float", 4), ("delta", 8)]:
            packed = hufblock.compress(weights, threads=2, block_size=8192, effort=effort, filter=name, width=width)
            assert type(packed) is bytes and hufblock.decompress(packed) == content
    restored = np.empty_like(weights)
    assert hufblock.decompress(packed, restored, threads=1, max_output=len(content)) == len(content)
    assert restored.tobytes() == content
    assert hufblock.decompress(hufblock.compress(weights[::2])) == weights[::2].tobytes()
    assert failure_of(content) == "format"
    assert failure_of(packed[:-1]) == "truncated"
    assert failure_of(packed[:28] + bytes([packed[28] ^ 1]) + packed[29:]) == "corrupt"
    assert failure_of(packed, max_output=10) == "limit"
    assert failure_of(packed, out=bytearray(10)) == "output_too_small"


def use_files():
    with hufblock.open("table.csv.hfb", "xt", encoding="ascii", newline="", block_size=4096) as file:
        file.write(table[:100])
        file.flush()
    with hufblock.open(pathlib.Path("table.csv.hfb"), "ab", effort="fast", block_size=4096) as file:
        assert file.write(table[100:].encode()) == len(table) - 100
    with hufblock.open("table.csv.hfb", "rt") as file:
        assert list(file) == table.splitlines(keepends=True)
    with hufblock.open("table.csv.hfb") as file:
        assert file.seekable() and file.peek(1).startswith(b"i") and file.readline() == b"id,square\n"
        assert file.seek(-14, io.SEEK_END) == len(table) - 14 == file.tell()
        assert file.read() == b"4999,24990001\n"

    memory = io.BytesIO()
    with hufblock.open(memory, "wb") as file:
        np.save(file, weights)
    memory.seek(0)
    with hufblock.open(memory) as file:
        assert np.load(file).tobytes() == content

    with hufblock.open("all.tar.hfb", "w") as file, tarfile.open(fileobj=file, mode="w|") as tar:
        tar.add("table.csv.hfb")
    with hufblock.open("all.tar.hfb") as file, tarfile.open(fileobj=file) as tar:
        assert tar.getnames() == ["table.csv.hfb"]


def use_codecs():
    codec = numcodecs.get_codec({"id": "hufblock", "block_size": 0, "effort": "best", "filter": "float", "width": 4})
    assert codec == Hufblock(effort="best", filter="float", width=4) == numcodecs.get_codec(codec.get_config())
    assert bytes(codec.decode(codec.encode(weights))) == content
    for number, compressor in enumerate([{"name": "hufblock", "configuration": {"effort": "best"}}, HufblockCodec()]):
        zarr.create_array(f"{number}.zarr", shape=(20_000,), chunks=(8000,), dtype="f4", compressors=compressor)[:] = (
            weights
        )
        assert zarr.open_array(f"{number}.zarr")[:].tobytes() == content


def use_fsspec_and_dask():
    fs, path = fsspec.url_to_fs("hufblock::file://table.csv.hfb")
    assert isinstance(fs, hufblock.fsspec.HufblockFileSystem)
    assert fs.size(path) == len(table) and fs.cat_file(path, 9000, 9020) == table[9000:9020].encode()
    assert fs.exists(path.removesuffix(".hfb"))
    with fsspec.open("hufblock::file://new", "wb", hufblock={"effort": "fast"}) as file:
        file.write(content)
    with fsspec.open("new.hfb", compression="infer") as file:
        assert file.read() == content

    with dask.config.set(scheduler="synchronous"):
        frame = dd.read_csv("hufblock::file://table.csv.hfb", blocksize=20_000)
        assert frame.npartitions > 1 and frame["id"].sum().compute() == sum(range(5000))
    pathlib.Path("plain").write_bytes(content)
    hufblock.dask.compress_file("plain", "plain.hfb", part_size=30_000, block_size=4096)
    assert hufblock.decompress(pathlib.Path("plain.hfb").read_bytes()) == content


if __name__ == "__main__":
    use_buffers()
    use_files()
    use_codecs()
    use_fsspec_and_dask()
