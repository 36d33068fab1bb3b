"""Compares hufblock with other compressors on one thread, by file and by kind of data, and draws a chart.

The specialists are told the element type, and hufblock is not. The type comes from the header of a .safetensors or .npy
file, or from a word in the name, as in depth_u16.raw or weights_bf16.bin. A .csv file that pyarrow can read
is a table, a .log file is a log, and the rest is other text. Only the first GiB of a file counts, or 32 MiB of text.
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
import tables
from downloads import BUILD
from race import Coder, Score, print_heading, print_row, print_setting, race

OURS = "hufblock"
NAMES = (OURS, "zstd -1", "zstd -3", "LZ4", "xz -6", "Parquet", "ZipNN", "Blosc2", "pcodec", "OpenZL")
LEAST_BYTES = 64 << 10

Scores = dict[str, Score]


def keep_freed_memory() -> None:
    """Every call allocates its result, since some peers cannot do otherwise. This gives them all used pages.

    New pages would cost more than the faster coders do, and hufblock would gain by asking for huge ones.
    """
    m_trim_threshold, m_mmap_max, m_arena_max = -1, -4, -8  # from glibc's malloc.h
    for parameter, value in ((m_trim_threshold, -1), (m_mmap_max, 0), (m_arena_max, 1)):
        ctypes.CDLL(None).mallopt(parameter, value)


def warm_up_memory(size: int) -> None:
    """Touches enough memory for the copies that a race holds, or the first coder would pay for the pages of all."""
    bytearray(b"\1") * (4 * size)


def field(given: inputs.Input, level: int) -> dict[str, Coder]:
    entered = {
        OURS: coders.ours(level=level),
        "zstd -1": coders.zstd(1),
        "zstd -3": coders.zstd(3),
        "LZ4": coders.lz4(),
    }
    if given.kind == inputs.WEIGHTS:
        entered["ZipNN"] = coders.zipnn(given.element)
    if given.kind in inputs.NUMERIC:
        entered["Blosc2"] = coders.blosc(given.element, given.data)
        entered["pcodec"] = coders.pco(given.element)
    else:
        entered["xz -6"] = coders.xz()
    if given.kind == inputs.TABLES:
        entered["Parquet"] = coders.parquet()
    if given.kind == inputs.ARRAYS:
        entered["OpenZL"] = coders.openzl(given.element)
    return entered


def speed(gigabytes_per_second: float) -> str:
    return f"{gigabytes_per_second:.{2 if gigabytes_per_second >= 0.1 else 3}f}"


def cell(scores: Scores, name: str) -> str:
    if name not in scores:
        return ""
    peer, ours = scores[name], scores[OURS]
    figures = (
        (f"{peer.size:.{1 if peer.size >= 0.1 else 2}%}", peer.size < ours.size),
        (speed(peer.compress), peer.compress > ours.compress),
        (speed(peer.decompress), peer.decompress > ours.decompress),
    )
    return " / ".join(f"**{figure}**" if wins else figure for figure, wins in figures)


def means(files: list[Scores]) -> Scores:
    return {
        name: Score(*map(geometric_mean, zip(*(astuple(scores[name]) for scores in files), strict=True)))
        for name in files[0]
    }


def table_of_means(summary: dict[str, Scores]) -> str:
    rows = ([name, *(cell(scores, name) for scores in summary.values())] for name in NAMES)
    return tables.table(["Geometric means", *summary], (row for row in rows if any(row[1:])))


def table_of_rows(by_file: dict[Path, Scores], sizes: dict[Path, str]) -> str:
    """The tables and logs, one by one."""
    names = (OURS, "zstd -3", "xz -6", "Parquet")
    shown = [path for path in by_file if path.suffix in (".csv", ".log")]
    rows = ([path.name, sizes[path], *(cell(by_file[path], name) for name in names)] for path in shown)
    return tables.table(["Table or log", "MB", *names], rows)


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
    parser.add_argument("--rounds", type=int, default=3, help="the best of so many counts, or fewer if they are slow")
    parser.add_argument("--chart", type=Path, default=BUILD / "comparison.svg", help="where to draw")
    parser.add_argument("--write", action="store_true", help="put the tables and the chart into the README and docs")
    arguments = parser.parse_args()
    if arguments.write and (arguments.paths or arguments.level):
        parser.error("--write is for the public data at the default level")
    paths = listed(arguments.paths) if arguments.paths else public.paths()
    if not paths:
        parser.error(f"no file has {LEAST_BYTES >> 10} KiB or more")

    keep_freed_memory()
    by_file: dict[Path, Scores] = {}
    sizes: dict[Path, str] = {}
    by_kind: dict[str, list[Scores]] = {kind: [] for kind in inputs.KINDS}
    print("Size / compress GB/s / decompress GB/s. Bold marks where a peer beats hufblock.")
    print_heading(["File", "MB", *NAMES])
    for path in paths:
        try:
            given = inputs.read(path)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise SystemExit(f"{path}: not a valid {path.suffix} file: {error}") from error
        warm_up_memory(len(given.data))
        by_file[path] = scores = race(given.data, field(given, arguments.level), arguments.rounds, time.process_time)
        by_kind[given.kind].append(scores)
        sizes[path] = f"{len(given.data) / 1e6:.1f}"
        print_row([path.name, sizes[path], *(cell(scores, name) for name in NAMES)])

    summary = {kind: means(files) for kind, files in by_kind.items() if files}
    print(f"\n{table_of_means(summary)}", end="")
    print_losses(by_file)
    print_setting(*coders.PACKAGES)
    if arguments.write:
        tables.replace(tables.README, table_of_means(summary))
        tables.replace(tables.PERFORMANCE, table_of_rows(by_file, sizes))
    picture = tables.CHART if arguments.write else arguments.chart
    chart.draw(summary, NAMES, picture)
    print(f"Drew {picture}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        raise SystemExit(error) from error
