"""Compares hufblock with other compressors on one thread, by file and by kind of data, and draws a chart.

The specialists are told the element type, and hufblock is not. The type comes from the header of a .safetensors or .npy
file, or from a word in the name, as in depth_u16.raw or weights_bf16.bin. Any other file counts as text.
"""

import argparse
import ctypes
import sys
import time
from dataclasses import astuple
from pathlib import Path
from statistics import geometric_mean

import chart
import coders
import inputs
import public
from downloads import BUILD
from race import Coder, Score, print_heading, print_row, print_setting, race

OURS = "hufblock"
NAMES = (OURS, "zstd -1", "zstd -3", "LZ4", "ZipNN", "Blosc2", "pcodec", "OpenZL")
LEAST_BYTES = 64 << 10

Scores = dict[str, Score]


def keep_freed_memory() -> None:
    """Every call allocates its result, since some peers cannot do otherwise. This gives them all used pages.

    New pages would cost more than the faster coders do, and hufblock would gain by asking for huge ones.
    """
    m_trim_threshold, m_mmap_max, m_arena_max = -1, -4, -8  # from glibc's malloc.h
    for parameter, value in ((m_trim_threshold, -1), (m_mmap_max, 0), (m_arena_max, 1)):
        ctypes.CDLL(None).mallopt(parameter, value)


def field(given: inputs.Input, level: int) -> dict[str, Coder]:
    entered = {
        OURS: coders.ours(level=level),
        "zstd -1": coders.zstd(1),
        "zstd -3": coders.zstd(3),
        "LZ4": coders.lz4(),
    }
    if given.kind == inputs.WEIGHTS:
        entered["ZipNN"] = coders.zipnn(given.element)
    if given.kind != inputs.TEXT:
        entered["Blosc2"] = coders.blosc(given.element, given.data)
        entered["pcodec"] = coders.pco(given.element)
    if given.kind == inputs.ARRAYS:
        entered["OpenZL"] = coders.openzl(given.element)
    return entered


def cell(scores: Scores, name: str) -> str:
    if name not in scores:
        return ""
    peer, ours = scores[name], scores[OURS]
    figures = (
        (f"{peer.size:.1%}", peer.size < ours.size),
        (f"{peer.compress:.2f}", peer.compress > ours.compress),
        (f"{peer.decompress:.2f}", peer.decompress > ours.decompress),
    )
    return " / ".join(f"**{figure}**" if wins else figure for figure, wins in figures)


def means(files: list[Scores]) -> Scores:
    return {
        name: Score(*map(geometric_mean, zip(*(astuple(scores[name]) for scores in files), strict=True)))
        for name in files[0]
    }


def print_losses(by_file: dict[Path, Scores]) -> None:
    """The files on which a peer is smaller, worst first."""
    losses = []
    for path, scores in by_file.items():
        size, name = min((score.size, name) for name, score in scores.items())
        if size < scores[OURS].size:
            losses.append((scores[OURS].size / size, path.name, name))
    print(f"\nhufblock is the smallest on {len(by_file) - len(losses)} of {len(by_file)} files.")
    for ratio, file, name in sorted(losses, reverse=True):
        print(f"- {file}: {ratio:.3f} times the size of {name}")


def listed(paths: list[Path]) -> list[Path]:
    found = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in found if file.stat().st_size >= LEAST_BYTES and file.is_file()]


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/compare/run.sh", description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*", metavar="FILE|FOLDER", help="by default, public data")
    parser.add_argument("--level", type=int, choices=range(1, 10), default=0, help="hufblock's")
    parser.add_argument("--rounds", type=int, default=3, help="the best of at least so many counts")
    parser.add_argument("--chart", type=Path, default=BUILD / "comparison.svg", help="where to draw")
    arguments = parser.parse_args()
    paths = listed(arguments.paths) if arguments.paths else public.paths()
    if not paths:
        parser.error(f"no file has {LEAST_BYTES >> 10} KiB or more")

    keep_freed_memory()
    by_file: dict[Path, Scores] = {}
    by_kind: dict[str, list[Scores]] = {kind: [] for kind in inputs.KINDS}
    print("Size / compress GB/s / decompress GB/s. Bold marks where a peer beats hufblock.")
    print_heading(["File", "MB", *NAMES])
    for path in paths:
        try:
            given = inputs.read(path)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise SystemExit(f"{path}: not a valid {path.suffix} file: {error}") from error
        by_file[path] = scores = race(given.data, field(given, arguments.level), arguments.rounds, time.process_time)
        by_kind[given.kind].append(scores)
        print_row([path.name, f"{len(given.data) / 1e6:.1f}", *(cell(scores, name) for name in NAMES)])

    summary = {kind: means(files) for kind, files in by_kind.items() if files}
    print_heading(["Geometric means", *summary])
    for name in NAMES:
        if any(cells := [cell(scores, name) for scores in summary.values()]):
            print_row([name, *cells])
    print_losses(by_file)
    print_setting(*coders.PACKAGES)
    chart.draw(summary, NAMES, arguments.chart)
    print(f"Drew {arguments.chart}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        raise SystemExit(error) from error
