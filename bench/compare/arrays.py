"""Times hufblock, zstd, pcodec, Blosc2 and OpenZL on arrays. arrays.sh sets up the packages and runs this.

The specialists are told each file's element type, which is a word in its name such as f32, i16 or rec34. hufblock gets
only the bytes. Everything runs on one thread, and every call allocates its result.
"""

import argparse
import math
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import blosc2
import numpy as np
import openzl.ext as zl
import pcodec
import zstandard

import hufblock

BASELINE = "zstd -1"
PEERS = ("zstd -3", "pcodec", "Blosc2", "OpenZL")
PIECE = 1 << 20  # zstd gets pieces as long as hufblock's blocks


@dataclass
class Entry:
    """One coder on one file: its calls, and the best that they have done."""

    pack: Callable[[], Any]
    unpack: Callable[[Any], Any]
    size: int = 0
    pack_seconds: float = math.inf
    unpack_seconds: float = math.inf

    def run(self, original: bytes) -> None:
        start = time.thread_time()
        packed = self.pack()
        middle = time.thread_time()
        restored = self.unpack(packed)
        self.unpack_seconds = min(self.unpack_seconds, time.thread_time() - middle)
        self.pack_seconds = min(self.pack_seconds, middle - start)
        self.size = len(flat(packed))
        if flat(restored) != original:
            raise SystemExit("a coder did not restore its input")


def flat(result: Any) -> bytes:
    if isinstance(result, list):
        return b"".join(map(flat, result))
    return bytes(result.content.as_bytes() if isinstance(result, zl.Output) else memoryview(result))


def element_type(path: Path) -> np.dtype[Any]:
    found = re.search(r"(?:^|_)(?:([fiu])(8|16|32|64)|rec(\d+))(?:_|$)", path.stem)
    if not found:
        raise SystemExit(f"{path}: its name has no element type, such as f32, i16 or rec34")
    return np.dtype(f"V{found[3]}" if found[3] else f"<{found[1]}{int(found[2]) // 8}")


def zstd_entry(data: bytes, level: int) -> Entry:
    compressor, decompressor = zstandard.ZstdCompressor(level=level), zstandard.ZstdDecompressor()
    pieces = [memoryview(data)[at : at + PIECE] for at in range(0, len(data), PIECE)]
    return Entry(
        lambda: list(map(compressor.compress, pieces)), lambda frames: list(map(decompressor.decompress, frames))
    )


def blosc2_entry(data: bytes, width: int) -> Entry:
    """zstd -1 after the better of shuffle, and shuffle with bytedelta."""
    pack = partial(blosc2.compress2, data, typesize=width, codec=blosc2.Codec.ZSTD, clevel=1, nthreads=1)
    shuffle = partial(pack, filters=[blosc2.Filter.SHUFFLE], filters_meta=[0])
    bytedelta = partial(pack, filters=[blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA], filters_meta=[0, width])
    return Entry(min(shuffle, bytedelta, key=lambda call: len(call())), partial(blosc2.decompress2, nthreads=1))


def openzl_entry(array: np.ndarray[Any, Any]) -> Entry:
    """The generic graph, untrained."""
    compressor = zl.Compressor()
    compressor.select_starting_graph(zl.graphs.Compress()(compressor))
    context, decompressor = zl.CCtx(), zl.DCtx()

    def pack() -> Any:
        context.ref_compressor(compressor)
        context.set_parameter(zl.CParam.FormatVersion, zl.MAX_FORMAT_VERSION)
        return context.compress([zl.Input(zl.Type.Numeric, array.view(f"u{array.itemsize}"))])

    return Entry(pack, decompressor.decompress)


def entries(data: bytes, element: np.dtype[Any]) -> dict[str, Entry]:
    unpack = partial(hufblock.decompress, threads=1)
    field = {
        "hufblock": Entry(partial(hufblock.compress, data, threads=1), unpack),
        "hufblock -9": Entry(partial(hufblock.compress, data, level=9, threads=1), unpack),
        BASELINE: zstd_entry(data, 1),
        "zstd -3": zstd_entry(data, 3),
        "Blosc2": blosc2_entry(data, element.itemsize),
    }
    # These two take neither records nor single bytes.
    if element.kind != "V" and element.itemsize > 1:
        array = np.frombuffer(data, element)
        pack = partial(pcodec.standalone.simple_compress, array, pcodec.ChunkConfig())
        field["pcodec"] = Entry(pack, pcodec.standalone.simple_decompress)
        field["OpenZL"] = openzl_entry(array)
    return field


def print_summary(results: list[dict[str, Entry]]) -> None:
    print(f"\n| Coder | Files | Size against the best peer | Compress, times {BASELINE} | Decompress |")
    print("|---|--:|--:|--:|--:|")
    for name in dict.fromkeys(name for field in results for name in field):
        ratios = [
            (
                field[name].size / min(field[peer].size for peer in PEERS if peer in field),
                field[BASELINE].pack_seconds / field[name].pack_seconds,
                field[BASELINE].unpack_seconds / field[name].unpack_seconds,
            )
            for field in results
            if name in field
        ]
        size, pack, unpack = map(geometric_mean, zip(*ratios, strict=True))
        print(f"| {name} | {len(ratios)} | {size:.3f} | {pack:.2f} | {unpack:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="a little-endian array with no header")
    parser.add_argument("--rounds", type=int, default=5, help="the best of these counts")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")

    print("| File | Coder | Bytes | Size | Compress MB/s | Decompress MB/s |")
    print("|---|---|--:|--:|--:|--:|")
    results = []
    for path in arguments.files:
        data, element = path.read_bytes(), element_type(path)
        if not data or len(data) % element.itemsize:
            raise SystemExit(f"{path}: its size is not a whole number of elements")
        results.append(entries(data, element))
        for entry in list(results[-1].values()) * arguments.rounds:
            entry.run(data)
        label = path.name
        for name, entry in results[-1].items():
            speeds = " | ".join(f"{len(data) / t / 1e6:,.0f}" for t in (entry.pack_seconds, entry.unpack_seconds))
            print(f"| {label} | {name} | {entry.size:,} | {entry.size / len(data):.2%} | {speeds} |", flush=True)
            label = ""
    print_summary(results)
    versions = ", ".join(f"{name} {version(name)}" for name in ("zstandard", "pcodec", "blosc2", "openzl"))
    print(f"\nGeometric means; best of {arguments.rounds}. The peers are {', '.join(PEERS)}. {versions}.")


if __name__ == "__main__":
    main()
