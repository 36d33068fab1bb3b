"""Files that the real encoder wrote. It is free to change its choices, so each is made only when it is missing."""

import ctypes
import struct
import sys
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from base_cases import OLD, nudged
from originals import noise, scattered, text, walk, weights
from payload import packed, unpacked

EFFORTS = {"default": 0, "fast": 1, "best": 2}


class Job(NamedTuple):
    name: str
    shows: str
    original: bytes
    block_size: int = 0
    effort: int = 0
    level: int = 0
    against_base: bool = False


def compress(library_path: Path, job: Job, base_folder: Path) -> bytes:
    library = ctypes.CDLL(str(library_path.resolve()))

    def check(status: int) -> None:
        if status != 0:
            sys.exit(f"{library_path}: status {status} while making {job.name}")

    base = ctypes.c_void_p()
    if job.against_base:
        check(library.hufblock_base_open_path(bytes(base_folder / "weights"), ctypes.byref(base)))
    layout = struct.Struct("6IQ4P2I2P")  # hufblock_options
    options = layout.pack(layout.size, 1, job.block_size, job.effort, *[0] * 7, job.level, 0, base.value or 0, 0)
    output, size = ctypes.create_string_buffer(2 * len(job.original)), ctypes.c_size_t()
    lengths = ctypes.c_size_t(len(job.original)), ctypes.c_size_t(len(output))
    check(library.hufblock_compress(job.original, lengths[0], output, lengths[1], ctypes.byref(size), options))
    library.hufblock_base_free(base)
    return output.raw[: size.value]


def of_release_1_0() -> Iterator[Job]:
    arrays = walk(2048, 2) + walk(512, 8) + weights(600)
    mixed = text(2000) + scattered(2**18, 400) + noise(99, "end")
    for effort, value in EFFORTS.items():
        # The effort's name shifts the data, so that no two files are alike.
        for kind, rest, block_size in ("arrays", arrays, 4096), ("mixed", mixed, 2**20):
            shows = f"written by hufblock_compress, with effort {effort} and blocks of {block_size} bytes"
            yield Job(f"{effort}-{kind}", shows, effort.encode() + rest, block_size, value)


def of_release_1_1() -> Iterator[Job]:
    chances = noise(2048, "chances")
    lines = (b"%d worker %d wrote shard %d\n" % (9000 + n, chances[n] % 4, chances[n] // 8) for n in range(300))
    levels = unpacked(walk(2048, 1), 1)
    few = unpacked(noise(8 * 7, "few"), 8)
    originals = {
        "log": b"".join(lines),
        "prices": struct.pack(
            "<2048d", *(cents / 100 for cents in accumulate((c % 5 - 2 for c in chances[1:]), initial=1999))
        ),
        "times": packed(accumulate((60000 * (c % 4) for c in chances[1:]), initial=17 * 10**11), 8),
        "labels": packed((few[c % 7] for c in chances), 8),
        "records": b"".join(struct.pack(">IHB", 70000 + 3 * n, 500 + x, 255 - x) for n, x in enumerate(levels)),
    }
    for level, name in (*((3, name) for name in originals), (9, "log"), (9, "labels")):
        shows = f"written by hufblock_compress at level {level}"
        yield Job(f"level-{level}-{name}", shows, originals[name], level=level)
    revised = OLD[:2048] + nudged(OLD[2048:], 4) + originals["log"][:2000]
    yield Job("base", "written by hufblock_compress against a base", revised, against_base=True)


def orders(count: int) -> bytes:
    """A table with a column for each rule of numbers and of choices."""
    dice = iter(noise(16 * count, "orders"))
    names = [bytes(97 + c % 26 for c in noise(4 + n % 9, f"name {n}")) for n in range(256)]
    prices = list(accumulate(unpacked(noise(2 * 80, "prices"), 2)))
    lines = []
    speed = distance = steady = stage = grade = 0
    for n in range(count):
        speed += next(dice) % 3
        distance += 50 * n + speed
        start = 251 * next(dice) + next(dice)
        steady = next(dice) % 12 if next(dice) < 25 else steady
        stage = (stage + 1 if next(dice) > 8 else next(dice)) % 23
        item = next(dice) % 60
        visitor = n // 6 + next(dice) % 3
        grade = (grade + next(dice) % 7 - 3) % len(prices)
        fields = [b"%d" % number for number in (distance, start, start + next(dice) % 4, prices[grade])]
        fields += [names[k] for k in (steady, stage, item, 100 + item // 2, visitor)]
        fields.append(b"%s-%d/%s" % (names[next(dice) % 9], next(dice) * 37, names[next(dice) % 7]))
        fields.append(bytes(97 + c % 26 for c in noise(3 + next(dice) % 5, f"note {n}")))
        lines.append(b",".join(fields) + b"\n")
    return b"".join(lines)


def of_release_1_2() -> Iterator[Job]:
    chances = list(enumerate(noise(700, "rows")))
    towns = [b"Aberdeen", b"Bath", b'"Stoke, on Trent"', b"York"]
    originals = {
        "table": b"".join(
            b"2020-01-%02d %02d:%02d,%s,%d.%d,%s\r\n"
            % (1 + n // 96, n // 4 % 24, n % 4 * 15, towns[c % 4], n // 9, c // 26, b"NA" if c < 9 else b"%d" % (n * c))
            for n, c in chances
        ),
        "json": b"".join(
            b'{"id":%d,"host":"10.0.%d.%d:%d"%s}\n'
            % (5000 + 2 * n, c % 3, c % 7, 3000 + n * c, b',"ok":true' * (c % 2))
            for n, c in chances
        ),
        "orders": orders(900),
    }
    for level, name in (3, "table"), (9, "json"), (9, "orders"):
        shows = f"written by hufblock_compress at level {level}"
        yield Job(f"level-{level}-{name}", shows, originals[name], level=level)
    yield Job(
        "rows-base", "rows written by hufblock_compress against a base", OLD + originals["table"], against_base=True
    )
