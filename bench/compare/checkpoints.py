"""Times hufblock and its peers on model weights. checkpoints.sh sets up the packages and runs this.

Alone, each coder gets the tensor data of a safetensors file as one buffer. ZipNN and Blosc2 are told its element type;
hufblock runs with no options but the thread count.

Against a base, each gets a whole safetensors file in memory, and the base as a file in the page cache. XOR is told
where each tensor's partner is. zstd --patch-from is the command, fed through pipes.
"""

import argparse
import json
import math
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import blosc2
import numpy as np
import safetensors.torch
import torch
import zstandard
from huggingface_hub import hf_hub_download

import hufblock

MODELS = ("distilbert/distilgpt2", "google/flan-t5-small")
PAIRS = (
    ("distilbert/distilbert-base-uncased", "distilbert/distilbert-base-uncased-finetuned-sst-2-english"),
    ("google-bert/bert-base-cased", "dslim/bert-base-NER"),
)
WIDTHS = {"float32": 4, "bfloat16": 2}


@dataclass
class Coder:
    """A coder's calls, and the best that they have done."""

    name: str
    compress: Callable[[bytearray], Any]
    decompress: Callable[[Any], Any]
    decompress_into: Callable[[Any, bytearray], object] | None = None
    size: int = 0
    compress_seconds: float = math.inf
    decompress_seconds: float = math.inf
    into_seconds: float = math.inf


def download(model: str) -> bytes:
    return Path(hf_hub_download(model, "model.safetensors")).read_bytes()


def header_of(file: bytes | bytearray) -> tuple[dict[str, Any], int]:
    """The tensors of a safetensors file, and where their data starts."""
    start = 8 + int.from_bytes(file[:8], "little")
    return {name: tensor for name, tensor in json.loads(file[8:start]).items() if name != "__metadata__"}, start


def weights(model: str) -> Iterator[tuple[str, bytes]]:
    """Yields the tensor data as shipped, and rounded to bfloat16."""
    file = download(model)
    tensors, start = header_of(file)
    data = file[start:]
    types = {tensor["dtype"] for tensor in tensors.values()}
    if types != {"F32"}:
        raise SystemExit(f"{model}: expected only F32 tensors, found {sorted(types)}")
    yield "float32", data
    rounded = torch.frombuffer(bytearray(data), dtype=torch.float32).to(torch.bfloat16)
    yield "bfloat16", rounded.view(torch.uint8).numpy().tobytes()


def zstd_coder(level: int, threads: int, pool: ThreadPoolExecutor) -> Coder:
    """zstd decodes a frame on one thread, so each thread gets a frame of its own. The pieces are not joined."""

    def compress(data: bytearray) -> list[bytes]:
        step = -(-len(data) // threads)
        pieces = [memoryview(data)[start : start + step] for start in range(0, len(data), step)]
        return list(pool.map(lambda piece: zstandard.ZstdCompressor(level=level).compress(piece), pieces))

    return Coder(f"zstd -{level}", compress, lambda frames: list(pool.map(zstandard.decompress, frames)))


def hufblock_coder(name: str, **options: Any) -> Coder:
    return Coder(
        name,
        lambda data: hufblock.compress(data, **options),
        lambda packed: hufblock.decompress(packed, **options),
        lambda packed, out: hufblock.decompress(packed, out=out, **options),
    )


def coders(element: str, threads: int, pool: ThreadPoolExecutor) -> list[Coder]:
    # ZipNN 0.5 puts this decorator, which recent PyTorch lacks, on helpers that its lossless mode does not call.
    vars(torch.jit).setdefault("script", lambda function: function)
    zipnn = import_module("zipnn").ZipNN(input_format="byte", bytearray_dtype=element, threads=threads)
    shuffled = {"codec": blosc2.Codec.ZSTD, "clevel": 1, "filters": [blosc2.Filter.SHUFFLE], "filters_meta": [0]}
    return [
        hufblock_coder("hufblock", threads=threads),
        Coder("ZipNN", zipnn.compress, zipnn.decompress),
        Coder(
            "Blosc2 (shuffle, zstd 1)",
            lambda data: blosc2.compress2(data, typesize=WIDTHS[element], nthreads=threads, **shuffled),
            lambda packed: blosc2.decompress2(packed, nthreads=threads),
            lambda packed, out: blosc2.decompress2(packed, dst=out, nthreads=threads),
        ),
        zstd_coder(1, threads, pool),
        zstd_coder(3, threads, pool),
    ]


def in_bfloat16(file: bytes) -> bytes:
    tensors = safetensors.torch.load(file)
    return safetensors.torch.save({name: t.bfloat16() if t.is_floating_point() else t for name, t in tensors.items()})


def nudged(file: bytes) -> bytes:
    """Moves 2% of a bfloat16 file's weights by one or two units in the last place."""
    start = header_of(file)[1]
    values = np.frombuffer(file, np.int16, offset=start).copy()
    rng = np.random.default_rng(0)
    places = rng.choice(len(values), len(values) // 50, replace=False, shuffle=False)
    values[places] += rng.choice(np.array([-2, -1, 1, 2], np.int16), len(places))
    return file[:start] + values.tobytes()


def pairs() -> Iterator[tuple[str, bytes, bytes]]:
    """Yields a label, a base and a file."""
    for old, new in PAIRS:
        name, base, file = new.split("/")[1], download(old), download(new)
        yield f"{name}, float32", base, file
        base, file = in_bfloat16(base), in_bfloat16(file)
        yield f"{name}, bfloat16", base, file
    yield "the same against itself, with 2% moved", file, nudged(file)
    yield "the same against itself", file, file
    yield "the same against an unrelated model", in_bfloat16(download(PAIRS[0][0])), file


def xor_coder(base: Path, file: bytes, zstd: Coder) -> Coder:
    """Pairs the tensors of equal name, type and shape beforehand, which is not timed."""
    old = np.memmap(base, np.uint8, "r")
    (partners, old_start), (tensors, start) = header_of(base.read_bytes()), header_of(file)
    spans = []
    for name, tensor in tensors.items():
        if (partner := partners.get(name)) and all(partner[key] == tensor[key] for key in ("dtype", "shape")):
            begin, end = tensor["data_offsets"]
            spans.append((start + begin, old[old_start + partner["data_offsets"][0] :][: end - begin]))

    def xor(data: bytearray) -> bytearray:
        for at, partner in spans:
            np.frombuffer(data, np.uint8, len(partner), at)[:] ^= partner
        return data

    return Coder(
        f"XOR, {zstd.name}",
        lambda data: zstd.compress(xor(data)),
        lambda frames: xor(bytearray().join(zstd.decompress(frames))),
    )


def base_coders(base: Path, file: bytes, threads: int, pool: ThreadPoolExecutor) -> list[Coder]:
    def patch(data: bytes | bytearray, *flags: str) -> bytes:
        command = ["zstd", "-qq", f"--patch-from={base}", "--long=31", *flags]
        return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout

    return [
        hufblock_coder("hufblock, no base", threads=threads),
        hufblock_coder("hufblock --base", threads=threads, base=base),
        xor_coder(base, file, zstd_coder(3, threads, pool)),
        Coder(
            "zstd -3 --patch-from",
            lambda data: patch(data, f"-T{threads}", f"--stream-size={len(data)}"),
            lambda packed: patch(packed, "-d"),
        ),
    ]


def timed(call: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    start = time.perf_counter()
    result = call(*arguments)
    return result, time.perf_counter() - start


def joined(result: Any) -> bytes:
    return b"".join(result) if isinstance(result, list) else bytes(result)


def run_round(coder: Coder, data: bytes) -> None:
    # ZipNN reorders the bits of its input in place, so every call gets a fresh copy.
    source = bytearray(data)
    packed, seconds = timed(coder.compress, source)
    coder.size = len(joined(packed))
    coder.compress_seconds = min(coder.compress_seconds, seconds)

    restored, seconds = timed(coder.decompress, packed)
    coder.decompress_seconds = min(coder.decompress_seconds, seconds)
    exact = joined(restored) == data

    if coder.decompress_into:
        out = bytearray(b"\xa5") * len(data)  # written to, so that its pages exist
        coder.into_seconds = min(coder.into_seconds, timed(coder.decompress_into, packed, out)[1])
        exact = exact and out == data
    if not exact:
        raise SystemExit(f"{coder.name} did not restore its input")


def print_heading(subject: str) -> None:
    print(f"| {subject} | Threads | Coder | Bytes | Size | Compress GB/s | Decompress GB/s | Into a reused buffer |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")


def race(name: str, data: bytes, make_field: Callable[..., list[Coder]], arguments: argparse.Namespace) -> None:
    for threads in arguments.threads:
        with ThreadPoolExecutor(threads) as pool:
            field = make_field(threads, pool)
            for coder in field * arguments.rounds:
                run_round(coder, data)
        label = f"{name}, {len(data) / 1e6:.0f} MB | {threads}"
        for coder in field:
            times = (coder.compress_seconds, coder.decompress_seconds, coder.into_seconds)
            speeds = " | ".join(f"{len(data) / t / 1e9:.2f}" if t < math.inf else "" for t in times)
            print(f"| {label} | {coder.name} | {coder.size:,} | {coder.size / len(data):.2%} | {speeds} |", flush=True)
            label = "|"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["alone", "base"], help="print only that table")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--rounds", type=int, default=3, help="the best of these counts")
    arguments = parser.parse_args()
    if min(arguments.rounds, *arguments.threads) < 1:
        parser.error("--threads and --rounds must be at least 1")

    if arguments.only != "base":
        print_heading("Weights")
        for model in MODELS:
            for element, data in weights(model):
                race(f"{model.split('/')[1]}, {element}", data, partial(coders, element), arguments)
        print()
    if arguments.only != "alone":
        print_heading("File")
        with tempfile.TemporaryDirectory() as folder:
            base = Path(folder, "model.safetensors")
            for name, old, file in pairs():
                base.write_bytes(old)
                race(name, file, partial(base_coders, base, file), arguments)
        print()
    versions = ", ".join(f"{name} {version(name)}" for name in ("hufblock", "zipnn", "blosc2", "zstandard"))
    print(f"Best of {arguments.rounds}; calls allocate their results, except in the last column. {versions}.")


if __name__ == "__main__":
    main()
