"""Times Python's calls beside the C calls on the same data, to show what the binding and a new result cost.

usage: python bench/python_call.py PATH/TO/libhufblock.so [FILE]
The C calls write to a buffer that is used again. bench/compare/run.sh compares with other packages.
"""

import argparse
import ctypes
import time
from collections.abc import Callable

import numpy as np

import hufblock

SIZE = 256 << 20
ROUNDS = 15


class Options(ctypes.Structure):
    """hufblock_options as release 1.0 had it, which every later one accepts."""

    _fields_ = (
        ("struct_size", ctypes.c_uint32),
        ("threads", ctypes.c_uint32),
        ("other_numbers", ctypes.c_uint32 * 4),
        ("max_output", ctypes.c_uint64),
        ("pointers", ctypes.c_void_p * 4),
    )


def compare(library: ctypes.CDLL, original: np.ndarray, threads: int) -> dict[str, float]:
    """The best GB/s of each call. They take turns, so that all meet the same noise."""
    packed = np.frombuffer(hufblock.compress(original), np.uint8)
    out = np.empty(original.size + original.size // 50 + 4096, np.uint8)  # room for data that does not compress
    options = Options(ctypes.sizeof(Options), threads)

    def from_c(function: Callable[..., int], data: np.ndarray) -> np.ndarray:
        size = ctypes.c_size_t()
        buffers = data.ctypes, ctypes.c_size_t(data.size), out.ctypes, ctypes.c_size_t(out.size)
        if function(*buffers, ctypes.byref(size), ctypes.byref(options)):
            raise SystemExit("the C call failed")
        return out[: size.value]

    calls = {
        "compress, C": lambda: from_c(library.hufblock_compress, original),
        "compress, new bytes": lambda: hufblock.compress(original, threads=threads),
        "decompress, C": lambda: from_c(library.hufblock_decompress, packed),
        "decompress, out=": lambda: out[: hufblock.decompress(packed, out=out, threads=threads)],
        "decompress, new bytes": lambda: hufblock.decompress(packed, threads=threads),
    }
    best = dict.fromkeys(calls, 0.0)
    for _ in range(ROUNDS):
        for name, call in calls.items():
            out.fill(0)
            start = time.perf_counter()
            result = call()
            best[name] = max(best[name], original.size / (time.perf_counter() - start) / 1e9)
            if not np.array_equal(np.frombuffer(result, np.uint8), packed if name.startswith("compress") else original):
                raise SystemExit(f"{name} gave other bytes")
            del result  # or the next call would be timed freeing it
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Python's calls beside the C calls.")
    parser.add_argument("library", help="the path of libhufblock.so")
    parser.add_argument("file", nargs="?", help="the data; by default 256 MiB of skewed bytes")
    arguments = parser.parse_args()
    library = ctypes.CDLL(arguments.library)
    if arguments.file:
        original = np.fromfile(arguments.file, np.uint8)
    else:
        original = np.tile(np.random.default_rng(0).geometric(0.1, SIZE // 16).astype(np.uint8), 16)

    one, every = compare(library, original, 1), compare(library, original, 0)
    print(f"| {original.size / 1e6:.0f} MB, GB/s | One thread | All cores |\n|---|--:|--:|")
    for name in one:
        print(f"| {name} | {one[name]:.2f} | {every[name]:.2f} |")


if __name__ == "__main__":
    main()
