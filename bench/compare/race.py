"""The timing loop, and the printing of tables."""

import math
import operator
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import tables

# A coder gets turns until it has run for this long, since a short turn is timed badly.
LEAST_SECONDS = 0.2
# It gets no further turn once it has run for this long, since a long one is timed well enough.
MOST_SECONDS = 2.0


@dataclass(frozen=True)
class Coder:
    """Each call returns a new buffer, or a list of them. `compress` may change its input, as ZipNN does."""

    compress: Callable[[bytearray], Any]
    decompress: Callable[[Any], Any]
    # Whether the original, given first, has been restored.
    same: Callable[[Any, Any], bool] = operator.eq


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
    spent = dict.fromkeys(coders, 0.0)

    def run(name: str) -> Score:
        start = clock()
        packed = coders[name].compress(source)
        middle = clock()
        restored = coders[name].decompress(packed)
        end = clock()
        spent[name] += end - start
        memoryview(source)[:] = data
        parts = pieces(restored)
        if not coders[name].same(source, parts[0] if len(parts) == 1 else b"".join(parts)):
            raise SystemExit(f"{name} did not restore its input")
        gigabytes = len(data) / 1e9
        return Score(
            sum(map(len, pieces(packed))) / len(data),
            max(best[name].compress, gigabytes / (middle - start)),
            max(best[name].decompress, gigabytes / (end - middle)),
        )

    while due := [name for name in coders if spent[name] < (MOST_SECONDS if rounds > 0 else LEAST_SECONDS)]:
        rounds -= 1
        for name in due:
            best[name] = run(name)
    return best


def print_row(cells: Iterable[str]) -> None:
    print(tables.row(cells), end="", flush=True)


def print_heading(cells: Sequence[str], labels: int = 1) -> None:
    print(f"\n{tables.table(cells, labels=labels)}", end="")


def print_setting(*packages: str) -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    ours = subprocess.check_output([sys.executable, "-m", "hufblock", "--version"], text=True)
    peers = ", ".join(f"{name} {version(name)}" for name in packages)
    cpu = model[1] if model else platform.machine()
    print(f"\n{len(os.sched_getaffinity(0))} CPUs of {cpu}; {' '.join(ours.split())}; {peers}".removesuffix("; "))
