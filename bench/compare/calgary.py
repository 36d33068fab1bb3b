#!/usr/bin/env python3
"""Prints a Markdown table of the 14 classic Calgary files: entropy bound, optimal Huffman code, hufblock and gzip."""

import argparse
import json
import math
import subprocess
from pathlib import Path

FILES = "bib book1 book2 geo news obj1 obj2 paper1 paper2 pic progc progl progp trans"


def sizes(hufblock: str, path: Path) -> list[int]:
    """The original first. The two bounds leave out the code table; the two programs' sizes are whole files."""
    analysis = json.loads(subprocess.check_output([hufblock, "--analyze", "--json", "--", path]))
    return [
        analysis["bytes"],
        math.ceil(analysis["bytes"] * analysis["entropy_bits_per_byte"] / 8),
        math.ceil(analysis["huffman_bits"] / 8),
        len(subprocess.check_output([hufblock, "-c", "--", path])),
        len(subprocess.check_output(["gzip", "-nc", "--", path])),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the Calgary corpus")
    parser.add_argument("--hufblock", default="hufblock", help="the command to run")
    arguments = parser.parse_args()
    try:
        rows = {name: sizes(arguments.hufblock, arguments.folder / name) for name in FILES.split()}
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"{parser.prog}: {error}") from error
    totals = [sum(column) for column in zip(*rows.values(), strict=True)]

    print("| File | Bytes | Entropy bound | Optimal Huffman | hufblock | gzip |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, row in [*rows.items(), ("**Total**", totals)]:
        print(f"| {name} |", " | ".join(f"{size:,}" for size in row), "|")
    print("| **Ratio** | |", " | ".join(f"{totals[0] / size:.3f}" for size in totals[1:]), "|")


if __name__ == "__main__":
    main()
