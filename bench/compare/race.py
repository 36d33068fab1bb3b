"""The timing loop, and the printing of tables."""

import math
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

# Rounds on a small input go on for this long, since each is too short to time well.
LEAST_SECONDS = 1.0


@dataclass(frozen=True)
class Coder:
    """Each call returns a new buffer, or a list of them. `compress` may change its input, as ZipNN does."""

    compress: Callable[[bytearray], Any]
    decompress: Callable[[Any], Any]


@dataclass(frozen=True)
class Score:
    size: float  # over the original's
    compress: float  # GB of the original a second
    decompress: float


def pieces(result: Any) -> list[memoryview]:
    return [memoryview(piece).cast("B") for piece in (result if isinstance(result, list) else [result])]


def race(data: bytes, coders: dict[str, Coder], rounds: int, clock: Callable[[], float]) -> dict[str, Score]:
    """The best that each coder does. They take turns, so that all meet the same noise."""
    source = bytearray(data)
    best = dict.fromkeys(coders, Score(math.inf, 0, 0))

    def run(name: str) -> Score:
        start = clock()
        packed = coders[name].compress(source)
        middle = clock()
        restored = coders[name].decompress(packed)
        end = clock()
        memoryview(source)[:] = data
        parts = pieces(restored)
        if source != (parts[0] if len(parts) == 1 else b"".join(parts)):
            raise SystemExit(f"{name} did not restore its input")
        gigabytes = len(data) / 1e9
        return Score(
            sum(map(len, pieces(packed))) / len(data),
            max(best[name].compress, gigabytes / (middle - start)),
            max(best[name].decompress, gigabytes / (end - middle)),
        )

    deadline = time.monotonic() + LEAST_SECONDS
    while rounds > 0 or time.monotonic() < deadline:
        rounds -= 1
        for name in coders:
            best[name] = run(name)
    return best


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_heading(cells: Sequence[str], labels: int = 1) -> None:
    """The columns after the first `labels` hold numbers."""
    print()
    print_row(cells)
    print("|" + "---|" * labels + "--:|" * (len(cells) - labels))


def print_setting(*packages: str) -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    ours = subprocess.check_output([sys.executable, "-m", "hufblock", "--version"], text=True)
    peers = ", ".join(f"{name} {version(name)}" for name in packages)
    cpu = model[1] if model else platform.machine()
    print(f"\n{len(os.sched_getaffinity(0))} CPUs of {cpu}; {' '.join(ours.split())}; {peers}")
