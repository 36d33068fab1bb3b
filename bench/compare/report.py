"""Turns the output of compare.cpp into Markdown tables and a chart."""

import argparse
import csv
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from chart import Point, draw

OURS = "hufblock"
BASELINE = "huff0"
COPY = "memcpy"


@dataclass(frozen=True)
class Result:
    size: float  # percent of the original
    encode: float  # GB/s
    decode: float


Results = dict[str, Result]  # by coder


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print("|", " | ".join(header), "|")
    print("|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("|", " | ".join(row), "|")
    print()


def mean(results: list[Result]) -> Result:
    return Result(
        geometric_mean(result.size for result in results),
        geometric_mean(result.encode for result in results),
        geometric_mean(result.decode for result in results),
    )


def means_of(files: dict[str, Results]) -> Results:
    return {name: mean([results[name] for results in files.values()]) for name in next(iter(files.values()))}


def print_summary(title: str, means: Results) -> None:
    base = means[BASELINE]
    rows = []
    for name, result in means.items():
        ratios = [f"{result.encode / base.encode:.2f}x", f"{result.decode / base.decode:.2f}x"]
        rows.append([name, f"{result.size:.1f}%", f"{result.encode:.2f}", f"{result.decode:.2f}", *ratios])
    print_table([title, "Size", "Encode GB/s", "Decode GB/s", f"Encode / {BASELINE}", f"Decode / {BASELINE}"], rows)


def print_by_file(
    files: dict[str, Results], title: str, figure: Callable[[Result], str], better: Callable[[float, float], bool]
) -> None:
    """Peers that beat hufblock's defaults, as far as the printed digits show, are bold."""

    def cell(results: Results, name: str) -> str:
        text = figure(results[name])
        is_peer = not name.startswith(OURS)
        return f"**{text}**" if is_peer and better(float(text), float(figure(results[OURS]))) else text

    names = [name for name in next(iter(files.values())) if name != COPY]
    print(f"{title}. Bold marks where {OURS} loses.\n")
    print_table(["File", *names], ([file, *(cell(results, n) for n in names)] for file, results in files.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chart", type=Path, help="the SVG file to write")
    parser.add_argument("--cpu", required=True, help="its name, for the caption")
    arguments = parser.parse_args()

    kernel = sys.stdin.readline().strip()
    files: dict[str, Results] = {}
    kinds: dict[str, dict[str, Results]] = {}
    for file, kind, coder, *figures in csv.reader(sys.stdin, delimiter="\t", quoting=csv.QUOTE_NONE):
        results = kinds.setdefault(kind, {})[file] = files.setdefault(file, {})
        results[coder] = Result(*map(float, figures))
    if not files:
        raise SystemExit(f"{parser.prog}: no measurements")

    # LZ coders behave so differently on the two kinds that the overall mean describes neither.
    groups = {f"{kind} files ({len(kinds[kind])})": means_of(kinds[kind]) for kind in sorted(kinds)}
    caption = f"Geometric means; one thread of {arguments.cpu}; {kernel} kernel"
    print(f"{caption}. A file is text if it has no zero byte.\n")
    print_summary(f"All files ({len(files)})", means_of(files))
    if len(groups) > 1:
        for title, means in groups.items():
            print_summary(title.capitalize(), means)
    print_by_file(files, "Size in percent of the original", lambda result: f"{result.size:.1f}", float.__lt__)
    print_by_file(files, "Encoding in GB/s", lambda result: f"{result.encode:.2f}", float.__gt__)
    print_by_file(files, "Decoding in GB/s", lambda result: f"{result.decode:.2f}", float.__gt__)

    rows = [
        {
            f"Compressing {title}": [Point(n, r.encode, r.size, n.startswith(OURS)) for n, r in means.items()],
            f"Decompressing {title}": [Point(n, r.decode, r.size, n.startswith(OURS)) for n, r in means.items()],
        }
        for title, means in groups.items()
    ]
    arguments.chart.write_text(draw(rows, caption), encoding="utf-8")


if __name__ == "__main__":
    main()
