"""hufblock and its peers, each called through its Python package."""

import lzma
from functools import partial
from importlib import import_module
from typing import Any

import blosc2
import numcodecs
import numpy as np
import openzl.ext as zl
import pcodec
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import zstandard
from inputs import parse_csv
from race import Coder

import hufblock

PACKAGES = ("zstandard", "numcodecs", "zipnn", "blosc2", "pcodec", "openzl", "pyarrow")


def ours(threads: int = 1, level: int = 0, **base: Any) -> Coder:
    return Coder(
        partial(hufblock.compress, threads=threads, level=level, **base),
        partial(hufblock.decompress, threads=threads, **base),
    )


def zstd(level: int) -> Coder:
    return Coder(zstandard.ZstdCompressor(level=level).compress, zstandard.ZstdDecompressor().decompress)


def xz() -> Coder:
    return Coder(partial(lzma.compress, preset=6), lzma.decompress)


def parquet() -> Coder:
    """From the CSV's text to Parquet with zstd -3, and back to text. It keeps the values, and not their spelling."""

    def compress(data: bytearray) -> Any:
        out = pa.BufferOutputStream()
        pyarrow.parquet.write_table(parse_csv(data), out, compression="zstd", compression_level=3)
        return out.getvalue()

    def decompress(packed: Any) -> Any:
        out = pa.BufferOutputStream()
        pyarrow.csv.write_csv(pyarrow.parquet.ParquetFile(packed).read(use_threads=False), out)
        return out.getvalue()

    def same_values(original: Any, restored: Any) -> bool:
        table = parse_csv(original)
        return bool(table.equals(parse_csv(restored).cast(table.schema)))

    return Coder(compress, decompress, same_values)


def lz4() -> Coder:
    codec = numcodecs.LZ4()
    return Coder(codec.encode, codec.decode)


def zipnn(element: np.dtype[Any], threads: int = 1) -> Coder:
    # ZipNN 0.5 puts this decorator, which recent PyTorch lacks, on helpers that its lossless mode does not call.
    vars(import_module("torch.jit")).setdefault("script", lambda function: function)
    codec = import_module("zipnn").ZipNN(input_format="byte", bytearray_dtype=element.name, threads=threads)
    return Coder(codec.compress, codec.decompress)


def blosc(element: np.dtype[Any], data: bytes) -> Coder:
    """zstd -1 after the better of shuffle, and shuffle with bytedelta. Choosing is not timed."""
    width = element.itemsize
    pack = partial(blosc2.compress2, typesize=width, codec=blosc2.Codec.ZSTD, clevel=1, nthreads=1)
    shuffle = partial(pack, filters=[blosc2.Filter.SHUFFLE], filters_meta=[0])
    bytedelta = partial(pack, filters=[blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA], filters_meta=[0, width])
    sample = b"".join(data[at : at + (1 << 20)] for at in range(0, len(data), 8 << 20))
    return Coder(min(shuffle, bytedelta, key=lambda call: len(call(sample))), partial(blosc2.decompress2, nthreads=1))


def pco(element: np.dtype[Any]) -> Coder:
    # It has no bfloat16, whose bits it is given as integers.
    known = element if element.kind in "fiu" else np.dtype(f"u{element.itemsize}")
    config = pcodec.ChunkConfig(enable_8_bit=True)
    return Coder(
        lambda data: pcodec.standalone.simple_compress(np.frombuffer(data, known), config),
        pcodec.standalone.simple_decompress,
    )


def openzl(element: np.dtype[Any]) -> Coder:
    """The generic graph, untrained. Its numeric inputs have a width and no type."""
    compressor = zl.Compressor()
    compressor.select_starting_graph(zl.graphs.Compress()(compressor))
    packer, unpacker = zl.CCtx(), zl.DCtx()

    def compress(data: bytearray) -> Any:
        packer.ref_compressor(compressor)
        packer.set_parameter(zl.CParam.FormatVersion, zl.MAX_FORMAT_VERSION)
        return packer.compress([zl.Input(zl.Type.Numeric, np.frombuffer(data, f"u{element.itemsize}"))])

    return Coder(compress, lambda packed: unpacker.decompress(packed)[0].content.as_nparray())
