"""Compares the HDF5 filter with gzip, Blosc2 and zstd, through h5py on one thread, in a file in memory."""

import argparse
import os
import statistics
import time
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin
import inputs
import numpy as np
import public
from race import Coder, Score, print_heading, print_row, print_setting, race

import hufblock.hdf5

CHUNK_SIZES = {"64 KiB": 64 << 10, "1 MiB": 1 << 20}

FILTERS = {
    "none": {},
    "hufblock -1": hufblock.hdf5.Hufblock(1),
    "hufblock -3": hufblock.hdf5.Hufblock(3),
    "shuffle, gzip -4": {"shuffle": True, "compression": "gzip", "compression_opts": 4},
    "Blosc2: shuffle, LZ4": hdf5plugin.Blosc2("lz4", 5, hdf5plugin.Blosc2.SHUFFLE),
    "Blosc2: shuffle, zstd": hdf5plugin.Blosc2("zstd", 3, hdf5plugin.Blosc2.SHUFFLE),
    "zstd -3": hdf5plugin.Zstd(3),
    "shuffle, zstd -3": {"shuffle": True, **hdf5plugin.Zstd(3)},
}


def coder(file: h5py.File, keywords: Any, given: inputs.Input, chunk_size: int) -> Coder:
    """The dataset and the array that it is read into are used again, so that the time is not that of fresh memory."""
    words = given.element if given.element.kind in "iuf" else np.dtype("u2")  # HDF5 has no bfloat16
    restored = np.empty(len(given.data) // words.itemsize, words)
    chunks = (min(chunk_size // words.itemsize, len(restored)),)
    dataset = file.create_dataset(str(len(file)), restored.shape, words, chunks=chunks, **keywords)

    def write(data: bytearray) -> Any:
        dataset.write_direct(np.frombuffer(data, words))
        return np.empty(dataset.id.get_storage_size(), np.uint8)  # the race asks only for its length

    def read(_: Any) -> Any:
        dataset.read_direct(restored)
        return restored

    return Coder(write, read)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="arrays, such as x.npy or x_f32.bin; default: public ones")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    arrays = [found for found in map(inputs.read, arguments.files or public.paths()) if found.kind in inputs.NUMERIC]
    if not arrays:
        parser.error("none of the files is an array of a known type")

    print_setting("h5py", "hdf5plugin")
    print(f"Geometric means over {len(arrays)} arrays, by CPU time.")
    print_heading(["Chunks", "Filter", "Size", "Write, GB/s", "Read, GB/s", "Worst size over gzip's"], labels=2)
    for label, chunk_size in CHUNK_SIZES.items():
        results: list[dict[str, Score]] = []
        for array in arrays:
            # With no cache of chunks, each one passes through its filter within the call that is timed.
            with h5py.File("in memory", "w", driver="core", backing_store=False, rdcc_nbytes=0) as file:
                coders = {name: coder(file, keywords, array, chunk_size) for name, keywords in FILTERS.items()}
                results.append(race(array.data, coders, arguments.rounds, time.process_time))
        for name in FILTERS:
            size, write, read = (
                statistics.geometric_mean(getattr(scores[name], field) for scores in results)
                for field in ("size", "compress", "decompress")
            )
            worst = max(scores[name].size / scores["shuffle, gzip -4"].size for scores in results)
            print_row([label, name, f"{size:.1%}", f"{write:.2f}", f"{read:.2f}", f"{worst:.2f}"])


if __name__ == "__main__":
    main()
