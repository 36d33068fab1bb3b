"""Times hufblock.decompress(data, out=...) beside the C call on the same buffers.

usage: python bench/python_call.py PATH/TO/libhufblock.so
"""

import argparse
import ctypes
import time

import numpy as np

import hufblock

SIZE = 256 << 20
ROUNDS = 15


class Options(ctypes.Structure):
    """hufblock_options."""

    _fields_ = (
        ("struct_size", ctypes.c_uint32),
        ("threads", ctypes.c_uint32),
        ("other_numbers", ctypes.c_uint32 * 4),
        ("max_output", ctypes.c_uint64),
        ("pointers", ctypes.c_void_p * 4),
    )


def compare(library: ctypes.CDLL, packed: bytes, original: np.ndarray, threads: int) -> dict[str, float]:
    """The best GB/s of each call. They take turns, so that both meet the same noise."""
    out = np.empty_like(original)
    options = Options(ctypes.sizeof(Options), threads)

    def from_c() -> None:
        source, destination = (packed, ctypes.c_size_t(len(packed))), (out.ctypes, ctypes.c_size_t(SIZE))
        if library.hufblock_decompress(*source, *destination, ctypes.byref(ctypes.c_size_t()), ctypes.byref(options)):
            raise SystemExit("the C call failed")

    calls = {"C": from_c, "Python": lambda: hufblock.decompress(packed, out=out, threads=threads)}
    best = dict.fromkeys(calls, 0.0)
    for _ in range(ROUNDS):
        for name, call in calls.items():
            out.fill(0)
            start = time.perf_counter()
            call()
            best[name] = max(best[name], SIZE / (time.perf_counter() - start) / 1e9)
            if not np.array_equal(out.view(np.uint64), original.view(np.uint64)):
                raise SystemExit(f"the {name} call gave other bytes")
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Python's out= decode beside the C call.")
    parser.add_argument("library", help="the path of libhufblock.so")
    library = ctypes.CDLL(parser.parse_args().library)

    original = np.tile(np.random.default_rng(0).geometric(0.1, SIZE // 16).astype(np.uint8), 16)
    packed = hufblock.compress(original)
    for threads, label in ((1, "one thread"), (0, "all cores")):
        speed = compare(library, packed, original, threads)
        share = speed["Python"] / speed["C"]
        print(f"{SIZE >> 20} MiB, {label}: C {speed['C']:.2f} GB/s, Python {speed['Python']:.2f} GB/s ({share:.0%})")


if __name__ == "__main__":
    main()
