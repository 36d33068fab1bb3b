"""Times hufblock, ZipNN, Blosc2 and zstd on model weights. checkpoints.sh sets up the packages and runs this.

Each coder gets the tensor data of a safetensors file as one buffer. ZipNN and Blosc2 are told its element type;
hufblock runs with no options but the thread count.
"""

import argparse
import json
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import blosc2
import torch
import zstandard
from huggingface_hub import hf_hub_download

import hufblock

MODELS = ("distilbert/distilgpt2", "google/flan-t5-small")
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


def weights(model: str, cache: Path) -> Iterator[tuple[str, bytes]]:
    """Yields the tensor data as shipped, and rounded to bfloat16."""
    with open(hf_hub_download(model, "model.safetensors", cache_dir=cache), "rb") as file:
        header = json.loads(file.read(int.from_bytes(file.read(8), "little")))
        data = file.read()
    types = {tensor["dtype"] for name, tensor in header.items() if name != "__metadata__"}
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


def coders(element: str, threads: int, pool: ThreadPoolExecutor) -> list[Coder]:
    # ZipNN 0.5 puts this decorator, which recent PyTorch lacks, on helpers that its lossless mode does not call.
    vars(torch.jit).setdefault("script", lambda function: function)
    zipnn = import_module("zipnn").ZipNN(input_format="byte", bytearray_dtype=element, threads=threads)
    shuffled = {"codec": blosc2.Codec.ZSTD, "clevel": 1, "filters": [blosc2.Filter.SHUFFLE], "filters_meta": [0]}
    return [
        Coder(
            "hufblock",
            lambda data: hufblock.compress(data, threads=threads),
            lambda packed: hufblock.decompress(packed, threads=threads),
            lambda packed, out: hufblock.decompress(packed, out=out, threads=threads),
        ),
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, required=True, help="the folder for the models")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--rounds", type=int, default=3, help="the best of these counts")
    arguments = parser.parse_args()
    if min(arguments.rounds, *arguments.threads) < 1:
        parser.error("--threads and --rounds must be at least 1")

    print("| Weights | Threads | Coder | Bytes | Size | Compress GB/s | Decompress GB/s | Into a reused buffer |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for model in MODELS:
        for element, data in weights(model, arguments.cache):
            for threads in arguments.threads:
                with ThreadPoolExecutor(threads) as pool:
                    field = coders(element, threads, pool)
                    for coder in field * arguments.rounds:
                        run_round(coder, data)
                label = f"{model.split('/')[1]}, {element}, {len(data) / 1e6:.0f} MB | {threads}"
                for coder in field:
                    times = (coder.compress_seconds, coder.decompress_seconds, coder.into_seconds)
                    speeds = " | ".join(f"{len(data) / t / 1e9:.2f}" if t < math.inf else "" for t in times)
                    sizes = f"{coder.size:,} | {coder.size / len(data):.2%}"
                    print(f"| {label} | {coder.name} | {sizes} | {speeds} |", flush=True)
                    label = "|"
    versions = ", ".join(f"{name} {version(name)}" for name in ("hufblock", "zipnn", "blosc2", "zstandard"))
    print(f"\nBest of {arguments.rounds}; calls allocate their results, except in the last column. {versions}.")


if __name__ == "__main__":
    main()
