"""Adds the golden files that are missing from ../golden, and writes their manifest. It never changes one."""

import argparse
import ctypes
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import bad
import good
from originals import noise, scattered, text, walk, weights
from xxhash import xxh3_64_hexdigest

GOLDEN = Path(__file__).resolve().parent.parent / "golden"
MANIFEST = GOLDEN / "MANIFEST.tsv"
EFFORTS = {"default": 0, "fast": 1, "best": 2}


class Golden(NamedTuple):
    name: str
    result: str
    content: bytes | None
    shows: str
    data: bytes

    def row(self) -> list[str]:
        content = ["-", "-"] if self.content is None else [str(len(self.content)), xxh3_64_hexdigest(self.content)]
        return [self.name, self.result, *content, self.shows]


def compress(library: Path, original: bytes, effort: int, block_size: int) -> bytes:
    layout = struct.Struct("6IQ4P")  # hufblock_options
    options = layout.pack(layout.size, 1, block_size, effort, *[0] * 7)
    output, size = ctypes.create_string_buffer(2 * len(original)), ctypes.c_size_t()
    status = ctypes.CDLL(str(library.resolve())).hufblock_compress(
        original, ctypes.c_size_t(len(original)), output, ctypes.c_size_t(len(output)), ctypes.byref(size), options
    )
    if status != 0:
        sys.exit(f"{library}: hufblock_compress failed with status {status}")
    return output.raw[: size.value]


def from_encoder(library: Path | None) -> Iterator[Golden]:
    """The encoder is free to change its choices, so these files are made only when they are missing."""
    arrays = walk(2048, 2) + walk(512, 8) + weights(600)
    mixed = text(2000) + scattered(2**18, 400) + noise(99, "end")
    for effort, value in EFFORTS.items():
        # The effort's name shifts the data, so that no two files are alike.
        for kind, rest, block_size in ("arrays", arrays, 4096), ("mixed", mixed, 2**20):
            original = effort.encode() + rest
            path = GOLDEN / f"good-encoder-{effort}-{kind}.hfb"
            if path.exists():
                data = path.read_bytes()
            elif library is None:
                sys.exit(f"{path} is missing, and only --library can make it")
            else:
                data = compress(library, original, value, block_size)
            shows = f"written by hufblock_compress, with effort {effort} and blocks of {block_size} bytes"
            yield Golden(path.name, "good", original, shows, data)


def goldens(library: Path | None) -> Iterator[Golden]:
    for name, shows, file in good.cases():
        yield Golden(f"good-{name}.hfb", "good", file.content, shows, file.data)
    yield from from_encoder(library)
    for fault, cases in bad.cases().items():
        for name, rule, file in cases:
            yield Golden(f"{fault}-{name}.hfb", fault, None, rule, file.data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", type=Path, help="libhufblock.so, to add files written by the real encoder")
    cases = list(goldens(parser.parse_args().library))
    by_name = {case.name: case for case in cases}
    if len(by_name) != len(cases):
        sys.exit("two cases have the same name")

    for path in GOLDEN.glob("*.hfb"):
        if path.name not in by_name or by_name[path.name].data != path.read_bytes():
            sys.exit(f"{path} would be changed or dropped, but golden files are append-only")
    for line in MANIFEST.read_text().splitlines()[1:] if MANIFEST.exists() else []:
        name, *expected, _ = line.split("\t")
        if name not in by_name or by_name[name].row()[1:-1] != expected:
            sys.exit(f"the expected result of {name} would be changed or dropped, but the manifest is append-only")

    GOLDEN.mkdir(exist_ok=True)
    for case in cases:
        if not (GOLDEN / case.name).exists():
            (GOLDEN / case.name).write_bytes(case.data)
    rows = [["file", "result", "size", "xxh3", "shows"], *(case.row() for case in cases)]
    MANIFEST.write_text("".join("\t".join(row) + "\n" for row in rows))


if __name__ == "__main__":
    main()
