"""Compares hufblock --base with zstd --patch-from and xdelta3, on files whose old data has moved.

Each command reads both files from the page cache and writes to a pipe, with one thread. Speed is by CPU time, and
includes building any index. The checkpoints are written by PyTorch, which takes a minute the first time.
"""

import argparse
import filecmp
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from downloads import BUILD
from race import print_heading, print_row, print_setting

# A label, the file and its base.
PAIRS = [
    ("MiniLM and AdamW, a step later: safetensors", "state.safetensors", "state.safetensors"),
    ("The same from torch.save", "state.pt", "state.pt"),
    ("The same from torch.distributed.checkpoint", "state.distcp", "state.distcp"),
    ("From torch.save, against safetensors", "state.pt", "state.safetensors"),
    ("Its weights: safetensors", "weights.safetensors", "weights.safetensors"),
    ("The same in a tar, after a log", "weights.tar", "weights.tar"),
    ("The same in an .npz", "weights.npz", "weights.npz"),
    ("The same with 8 more rows in the embedding", "grown.safetensors", "grown.safetensors"),
    ("The same against an unrelated tar", "weights.npz", "source.tar"),
    ("A CSV with 10 rows inserted", "table.csv", "table.csv"),
    ("Django's source tar, 5.1.2 against 5.1.1", "source.tar", "source.tar"),
    ("The same with its files shuffled", "shuffled.tar", "shuffled.tar"),
    ("SQLite after 600 changes", "changed.db", "changed.db"),
    ("The same after VACUUM", "vacuumed.db", "vacuumed.db"),
]

Command = list[str | Path]


@dataclass(frozen=True)
class Peer:
    """Both write to standard output, and take their input as a last argument."""

    compress: Command
    decompress: Command


def peers(hufblock: Path, base: Path) -> dict[str, Peer]:
    ours: Command = [hufblock, "-qc", "-T1"]
    zstd: Command = ["zstd", "-qqc", f"--patch-from={base}"]
    # xdelta3 sees only this much of the base at a time.
    xdelta: Command = ["xdelta3", "-c", "-B", str(max(base.stat().st_size, 1 << 20)), "-s", base]
    return {
        "No base": Peer(ours, [*ours, "-d"]),
        "--base": Peer([*ours, "--base", base], [*ours, "-d", "--base", base]),
        "zstd -3 --patch-from": Peer([*zstd, "-3", "--single-thread"], [*zstd, "-d", "--long=31"]),
        "xdelta3": Peer([xdelta[0], "-e", *xdelta[1:]], [xdelta[0], "-d", *xdelta[1:]]),
    }


def run(command: Command, output: Path) -> float:
    """Gives the CPU time. The output is copied here, so that writing it does not count."""
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process, output.open("wb") as file:
        assert process.stdout is not None
        shutil.copyfileobj(process.stdout, file, 1 << 20)
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime


def compare(label: str, file: Path, field: dict[str, Peer], rounds: int, scratch: Path) -> None:
    """They take turns, so that all meet the same noise."""
    times: dict[str, list[float]] = {name: [] for name in field}
    for _ in range(rounds):
        for name, peer in field.items():
            if sum(times[name]) < 2 * rounds:
                times[name].append(run([*peer.compress, file], scratch / name))
    for name, peer in field.items():
        run([*peer.decompress, scratch / name], scratch / "restored")
        if not filecmp.cmp(file, scratch / "restored", shallow=False):
            raise SystemExit(f"{name} did not restore {file}")
    size = file.stat().st_size
    speeds = {name: size / 1e6 / min(times[name]) for name in field}
    cells = [f"{(scratch / name).stat().st_size / size:.2%} / {speeds[name]:.0f}" for name in field]
    ratios = [f"{speeds['--base'] / speeds[name]:.2f}x" for name in ("No base", "zstd -3 --patch-from")]
    print_row([label, f"{size / 1e6:.0f}", *cells, *ratios])


def make_files(folder: Path) -> None:
    # PyTorch takes seconds to import.
    from revisions import revise
    from training import train

    print(f"Making the files in {folder}", file=sys.stderr)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        old, new = Path(scratch, "files/old"), Path(scratch, "files/new")
        old.mkdir(parents=True)
        new.mkdir()
        train(old, new)
        revise(old, new)
        old.parent.rename(folder)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/compare/run.sh versions", description=__doc__)
    parser.add_argument("--hufblock", type=Path, required=True, help="the command; run.sh gives the one that it built")
    parser.add_argument("--files", type=Path, default=BUILD / "versions", help="where the files are kept")
    parser.add_argument("--only", default="", help="only the files whose names have this in them")
    parser.add_argument("--no-xdelta3", action="store_true", help="leave out the slowest peer")
    parser.add_argument("--rounds", type=int, default=5, help="the best of so many counts, or of fewer for a slow one")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not arguments.files.exists():
        make_files(arguments.files)

    print("Size / compress MB/s.")
    names = ["No base", "--base", "zstd -3 --patch-from", "xdelta3"][: 3 if arguments.no_xdelta3 else 4]
    print_heading(["File", "MB", *names, "Speed over no base", "Over zstd's"])
    with tempfile.TemporaryDirectory() as scratch:
        for label, file, base in PAIRS:
            if arguments.only in file:
                field = peers(arguments.hufblock, arguments.files / "old" / base)
                chosen = {name: field[name] for name in names}
                compare(label, arguments.files / "new" / file, chosen, arguments.rounds, Path(scratch))
    print_setting()


if __name__ == "__main__":
    main()
