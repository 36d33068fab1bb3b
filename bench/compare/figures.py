"""Runs the C++ benchmarks, bench/python_call.py and bench/command.sh on the public files, and prints the tables that
docs/performance.md has from them. tools/test.sh builds the benchmarks.
"""

import argparse
import json
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from statistics import geometric_mean

import inputs
import public
import tables
from downloads import BUILD
from race import print_setting

TAIL_BYTES = 4 << 20
WEIGHTS = public.FOLDER / "flan-t5-small_bf16.safetensors"
# Each of our levels, and the level of zstd that bench/calls.cpp sets beside it.
LEVELS = {1: 1, 3: 1, 6: 3, 9: 9}
PLAIN_CASES = {
    "Calls of up to 4 MiB": "none",
    "Calls of 64 KiB": "none_64K",
    "Calls of 4 KiB": "none_4K",
    "Calls of up to 4 MiB, `portable` kernel": "none_portable",
}

# The counters of each benchmark, by its name.
Runs = dict[str, dict[str, float]]


def output_of(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"{result.stdout}{result.stderr}{command[0]} failed")
    return result.stdout


def benchmark(build: Path, files: list[Path], pattern: str) -> Runs:
    report = BUILD / "benchmark.json"
    flags = (f"--benchmark_filter={pattern}", "--benchmark_min_time=0.2", f"--benchmark_out={report}")
    output_of(build / "bench/hufblock_bench", *files, *flags)
    return {run["name"]: run for run in json.loads(report.read_text())["benchmarks"]}


def mean(runs: Runs, prefix: str, counter: str) -> float:
    return geometric_mean(counters[counter] for name, counters in runs.items() if name.startswith(prefix))


def over(peer: str, runs: Runs, prefix: str) -> list[str]:
    size, compress, decompress = (mean(runs, prefix, f"{counter}/{peer}") for counter in ("size", "enc", "dec"))
    return [f"{size:.3f}", f"{compress:.2f}x", f"{decompress:.2f}x"]


@cache
def tails() -> dict[str, list[Path]]:
    """The end of each public file, by kind. It has no header, and stays in the cache."""
    folder = BUILD / "tails"
    folder.mkdir(exist_ok=True)
    by_kind: dict[str, list[Path]] = {kind: [] for kind in inputs.KINDS}
    for path in public.paths():
        given = inputs.read(path)
        (folder / path.name).write_bytes(given.data[-TAIL_BYTES:])
        by_kind[given.kind].append(folder / path.name)
    return by_kind


def levels(build: Path) -> str:
    rows = []
    for kind, files in tails().items():
        runs = benchmark(build, files, "calls/level/[13]_" if kind == inputs.WEIGHTS else "calls/level/")
        for level, peer in LEVELS.items():
            prefix = f"calls/level/{level}_"
            if any(name.startswith(prefix) for name in runs):
                speeds = [f"{mean(runs, prefix, counter):.2f}" for counter in ("enc_GB/s", "dec_GB/s")]
                rows.append([kind, f"`-{level}`", f"zstd -{peer}", *over("zstd", runs, prefix), *speeds])
    ratios = [f"{figure} over the peer's" for figure in ("Size", "Compress", "Decompress")]
    return tables.table(["Data", "Level", "Peer", *ratios, "Compress GB/s", "Decompress GB/s"], rows, labels=3)


def huffman(build: Path) -> str:
    files = [file for kind in tails().values() for file in kind]
    runs = benchmark(build, files, f"calls/huff0/({'|'.join(PLAIN_CASES.values())})/")
    rows = ([label, *over("huff0", runs, f"calls/huff0/{case}/")] for label, case in PLAIN_CASES.items())
    return tables.table(["Over huff0's", "Size", "Compress", "Decompress"], rows)


def threads(build: Path) -> str:
    runs = benchmark(build, [WEIGHTS], "large/1GiB/auto")
    cases = {"Compress": "enc_2/1", "Decompress": "dec_2/1", "Compress in two independent calls": "enc_apart/1"}
    rows = ([label, f"{mean(runs, 'large', counter):.2f}x"] for label, counter in cases.items())
    return tables.table(["1 GiB in memory", "Two threads over one"], rows)


def ranges(build: Path) -> str:
    runs = benchmark(build, [WEIGHTS], "large/4KiB")
    cells = [f"{mean(runs, 'large', 'read_us'):.0f}", f"{mean(runs, 'large', 'read/block'):.2f}x"]
    return tables.table(["Ranged read", "Microseconds", "Time over decoding one block"], [["4 KiB of 4 GiB", *cells]])


def serial(build: Path) -> str:
    printed = output_of(build / "bench/hufblock_serial", WEIGHTS, "/dev/shm")
    speed = {step: f"{float(value):.1f}" for step, value in re.findall(r"(?m)^(.*?) +[\d.]+ +([\d.]+)$", printed)}

    def both(step: str) -> list[str]:
        return [speed[f"{direction}: {step}"] for direction in ("compress", "decompress")]

    rows = [
        ["Scheduling, header and index entry", "every run", *[speed["scheduling, header and index entry"]] * 2],
        ["Finding the next block", "an archive in a file", "", speed["decompress: finding the block in a file"]],
        ["Reading a pipe", "input from a pipe", *both("reading from a pipe of 1024 KiB")],
        ["Writing a pipe", "output to a pipe", *both("writing to a pipe of 1024 KiB")],
        ["Writing a file in order", "`>` and the library's descriptors", *both("writing to a file in order")],
    ]
    return tables.table(["Serial step", "It applies to", "Compress GB/s", "Decompress GB/s"], rows, labels=2)


def python(build: Path) -> str:
    return output_of(sys.executable, tables.ROOT / "bench/python_call.py", build / "src/libhufblock.so", WEIGHTS)


def command(build: Path) -> str:
    return output_of(tables.ROOT / "bench/command.sh", build / "hufblock", WEIGHTS)


PARTS = {part.__name__: part for part in (levels, huffman, python, command, threads, ranges, serial)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/compare/run.sh figures", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"by default all: {', '.join(PARTS)}")
    parser.add_argument("--build", type=Path, default=tables.ROOT / "build-test", help="where the benchmarks are built")
    parser.add_argument("--write", action="store_true", help="also put the tables into docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not (arguments.build / "bench/hufblock_bench").exists():
        parser.error(f"{arguments.build} has no benchmarks; run tools/test.sh first")
    public.paths()
    for part in arguments.parts or PARTS:
        text = PARTS[part](arguments.build.resolve())
        print(text, flush=True)
        if arguments.write:
            tables.replace(tables.PERFORMANCE, text)
    print_setting()


if __name__ == "__main__":
    main()
