"""Compares hufblock with other compressors on model checkpoints, alone and against a base.

Every call returns its result in new memory, as in a program that loads a model once. Alone, each coder gets the tensor
data, and ZipNN is told its type. Against a base, each gets a whole safetensors file in memory, and the base as a file
in the page cache. XOR is told where each tensor's partner is. zstd --patch-from is the command, fed through pipes.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import coders
import numpy as np
import zstandard
from downloads import model
from inputs import tensors_of, weights
from public import rounded
from race import Coder, Score, print_heading, print_row, print_setting, race

MODELS = ("distilbert/distilgpt2", "google/flan-t5-small")
PAIRS = {
    "BERT for NER": ("google-bert/bert-base-cased", "dslim/bert-base-NER"),
    "DistilBERT for SST-2": (
        "distilbert/distilbert-base-uncased",
        "distilbert/distilbert-base-uncased-finetuned-sst-2-english",
    ),
}
# Its tensors have the names and shapes of the last pair's, so that they are paired, but it was trained apart.
UNRELATED = "distilbert/distilbert-base-cased-distilled-squad"


def nudged(file: bytes) -> bytes:
    """Moves 2% of a bfloat16 file's weights by one or two units in the last place."""
    start = tensors_of(file)[1]
    values = np.frombuffer(file, np.int16, offset=start).copy()
    rng = np.random.default_rng(0)
    places = rng.choice(len(values), len(values) // 50, replace=False, shuffle=False)
    values[places] += rng.choice(np.array([-2, -1, 1, 2], np.int16), len(places))
    return file[:start] + values.tobytes()


def pairs() -> Iterator[tuple[str, bytes, bytes]]:
    """Yields a label, a base and a file."""
    for name, models in PAIRS.items():
        base, file = map(model, models)
        yield f"{name}, float32", base, file
        base, file = rounded(base), rounded(file)
        yield f"{name}, bfloat16", base, file
    yield "The last, with 2% of its weights moved", file, nudged(file)
    yield "The last, against itself", file, file
    yield "The last, against an unrelated model", rounded(model(UNRELATED)), file


def xor_zstd(base: Path, file: bytes, pool: ThreadPoolExecutor, threads: int) -> Coder:
    """Pairs the tensors of equal name, type and shape beforehand, which is not timed."""
    old = np.memmap(base, np.uint8, "r")
    (partners, old_start), (tensors, start) = tensors_of(base.read_bytes()), tensors_of(file)
    spans = []
    for name, tensor in tensors.items():
        if (partner := partners.get(name)) and all(partner[key] == tensor[key] for key in ("dtype", "shape")):
            begin, end = tensor["data_offsets"]
            spans.append((start + begin, old[old_start + partner["data_offsets"][0] :][: end - begin]))

    def xor(data: bytearray) -> bytearray:
        for at, partner in spans:
            np.frombuffer(data, np.uint8, len(partner), at)[:] ^= partner
        return data

    def compress(data: bytearray) -> list[bytes]:
        """zstd decodes a frame on one thread, so each thread gets a frame of its own."""
        return list(pool.map(zstandard.compress, np.array_split(np.frombuffer(xor(data), np.uint8), threads)))

    return Coder(compress, lambda frames: xor(bytearray().join(pool.map(zstandard.decompress, frames))))


def patch_from(base: Path, threads: int) -> Coder:
    def zstd(data: bytes | bytearray, *flags: str) -> bytes:
        return subprocess.check_output(["zstd", "-qq", f"--patch-from={base}", "--long=31", *flags], input=data)

    return Coder(lambda data: zstd(data, f"-T{threads}", f"--stream-size={len(data)}"), lambda data: zstd(data, "-d"))


def cell(score: Score) -> str:
    return f"{score.size:.2%} / {score.compress:.2f} / {score.decompress:.2f}"


def speeds(score: Score, over: Score) -> str:
    return f"{score.compress / over.compress:.2f}x / {score.decompress / over.decompress:.2f}x"


def alone(threads: int, rounds: int) -> None:
    print_heading(["Weights", "MB", "hufblock", "ZipNN", "Speed over ZipNN's"])
    for name in MODELS:
        file = model(name)
        for given in map(weights, (file, rounded(file))):
            field = {"hufblock": coders.ours(threads), "ZipNN": coders.zipnn(given.element, threads)}
            ours, peer = race(given.data, field, rounds, time.perf_counter).values()
            label = f"{name.split('/')[1]}, {given.element}"
            print_row([label, f"{len(given.data) / 1e6:.0f}", cell(ours), cell(peer), speeds(ours, peer)])


def against_a_base(threads: int, rounds: int) -> None:
    names = ["No base", "--base", "XOR, zstd -3", "zstd -3 --patch-from"]
    print_heading(["File", "MB", *names, "Speed with a base over without"])
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(threads) as pool:
        base = Path(folder, "model.safetensors")
        for label, old, file in pairs():
            base.write_bytes(old)
            ours = coders.ours(threads), coders.ours(threads, base=base)
            field = dict(
                zip(names, (*ours, xor_zstd(base, file, pool, threads), patch_from(base, threads)), strict=True)
            )
            scores = list(race(file, field, rounds, time.perf_counter).values())
            print_row([label, f"{len(file) / 1e6:.0f}", *map(cell, scores), speeds(scores[1], scores[0])])


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/compare/run.sh checkpoints", description=__doc__)
    parser.add_argument("--only", choices=["alone", "base"], help="print only that table")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3, help="the best of at least so many counts")
    arguments = parser.parse_args()
    if arguments.threads < 1:
        parser.error("--threads must be at least 1")

    print(f"Size / compress GB/s / decompress GB/s, with {arguments.threads} threads.")
    if arguments.only != "base":
        alone(arguments.threads, arguments.rounds)
    if arguments.only != "alone":
        against_a_base(arguments.threads, arguments.rounds)
    print_setting("zipnn", "zstandard")


if __name__ == "__main__":
    main()
