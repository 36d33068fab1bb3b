"""Adds the golden files that are missing from ../golden, and writes their manifest. It never changes one."""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import array_cases
import bad
import base_cases
import from_encoder
import good
import match_cases
import row_cases
from xxhash import xxh3_64_hexdigest

GOLDEN = Path(__file__).resolve().parent.parent / "golden"
MANIFEST = GOLDEN / "MANIFEST.tsv"


class Golden(NamedTuple):
    name: str
    result: str
    content: bytes | None
    shows: str
    data: bytes

    def row(self) -> list[str]:
        content = ["-", "-"] if self.content is None else [str(len(self.content)), xxh3_64_hexdigest(self.content)]
        return [self.name, self.result, *content, self.shows]


def written(jobs: Iterator[from_encoder.Job], library: Path | None) -> Iterator[Golden]:
    for job in jobs:
        path = GOLDEN / f"good-encoder-{job.name}.hfb"
        if path.exists():
            data = path.read_bytes()
        elif library is None:
            sys.exit(f"{path} is missing, and only --library can make it")
        else:
            data = from_encoder.compress(library, job, GOLDEN / "base")
        yield Golden(path.name, "good", job.original, job.shows, data)


def goldens_of_release_1_0(library: Path | None) -> Iterator[Golden]:
    for name, shows, file in good.cases():
        yield Golden(f"good-{name}.hfb", "good", file.content, shows, file.data)
    yield from written(from_encoder.of_release_1_0(), library)
    for fault, cases in bad.cases().items():
        for name, rule, file in cases:
            yield Golden(f"{fault}-{name}.hfb", fault, None, rule, file.data)


def goldens_of_release_1_1(library: Path | None) -> Iterator[Golden]:
    for name, shows, file in chain(good.trailing_zeros(), match_cases.good(), array_cases.good(), base_cases.good()):
        yield Golden(f"good-{name}.hfb", "good", file.content, shows, file.data)
    yield from written(from_encoder.of_release_1_1(), library)
    for fault, cases in (
        ("unsupported", bad.later_kinds()),
        ("corrupt", chain(bad.corrupt_endings(), match_cases.corrupt(), array_cases.corrupt(), base_cases.corrupt())),
        ("base", base_cases.wrong_base()),
    ):
        for name, rule, file in cases:
            yield Golden(f"{fault}-{name}.hfb", fault, None, rule, file.data)


def goldens_of_release_1_2(library: Path | None) -> Iterator[Golden]:
    for name, shows, file in row_cases.good():
        yield Golden(f"good-{name}.hfb", "good", file.content, shows, file.data)
    yield from written(from_encoder.of_release_1_2(), library)
    for name, rule, file in row_cases.corrupt():
        yield Golden(f"corrupt-{name}.hfb", "corrupt", None, rule, file.data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", type=Path, help="libhufblock.so, to add files written by the real encoder")
    library = parser.parse_args().library
    for name, data in base_cases.BASE.items():
        path = GOLDEN / "base" / name
        if path.exists() and path.read_bytes() != data:
            sys.exit(f"{path} would be changed, but golden files are append-only")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    cases = [*goldens_of_release_1_0(library), *goldens_of_release_1_1(library), *goldens_of_release_1_2(library)]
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

    for case in cases:
        if not (GOLDEN / case.name).exists():
            (GOLDEN / case.name).write_bytes(case.data)
    rows = [["file", "result", "size", "xxh3", "shows"], *(case.row() for case in cases)]
    MANIFEST.write_text("".join("\t".join(row) + "\n" for row in rows))


if __name__ == "__main__":
    main()
