"""Reads a file, and works out its kind and the element type that the specialists must be told."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
import pyarrow as pa
import pyarrow.csv

KINDS = WEIGHTS, ARRAYS, TABLES, LOGS, TEXT = "Weights", "Arrays", "Tables", "Logs", "Other text"
NUMERIC = WEIGHTS, ARRAYS
# The peers for LZ4 and Blosc2 take less than 2 GiB in a call, and the race holds several copies.
MOST_BYTES = 1 << 30
# xz, a peer for all text, needs up to half a minute for this much.
MOST_TEXT_BYTES = 32 << 20

ELEMENTS: dict[str, np.dtype[Any]] = {
    "bf16": np.dtype(ml_dtypes.bfloat16),
    **{f"f{bits}": np.dtype(f"f{bits // 8}") for bits in (16, 32, 64)},
    **{f"{sign}{bits}": np.dtype(f"{sign}{bits // 8}") for sign in "iu" for bits in (8, 16, 32, 64)},
}


@dataclass(frozen=True)
class Input:
    data: bytes  # whole elements, without the file's header
    kind: str
    element: np.dtype[Any]


def tensors_of(file: bytes) -> tuple[dict[str, Any], int]:
    """The header of a safetensors file, and where its data starts."""
    start = 8 + int.from_bytes(file[:8], "little")
    return {name: tensor for name, tensor in json.loads(file[8:start]).items() if name != "__metadata__"}, start


def weights(file: bytes) -> Input:
    """The element is that of the most bytes."""
    tensors, start = tensors_of(file)
    sizes: Counter[str] = Counter()
    for tensor in tensors.values():
        sizes[tensor["dtype"].lower()] += tensor["data_offsets"][1] - tensor["data_offsets"][0]
    return typed(file[start:], ELEMENTS.get(max(sizes, key=sizes.__getitem__), ELEMENTS["u8"]), WEIGHTS)


def typed(data: bytes, element: np.dtype[Any], kind: str = ARRAYS) -> Input:
    # ZipNN, the peer for weights, takes only these.
    kind = kind if element.name in ("float32", "float16", "bfloat16") else ARRAYS
    return Input(data[: len(data) - len(data) % element.itemsize], kind, element)


def parse_csv(text: Any) -> pa.Table:
    """On one thread, with the columns' types inferred."""
    options = pyarrow.csv.ReadOptions(use_threads=False), pyarrow.csv.ParseOptions(newlines_in_values=True)
    return pyarrow.csv.read_csv(pa.BufferReader(pa.py_buffer(text)), *options)


def is_table(text: bytes) -> bool:
    """Whether pyarrow, the peer for tables, can read it and write it back. It writes only UTF-8."""
    try:
        return pa.binary() not in parse_csv(text).schema.types
    except pa.ArrowInvalid:
        return False


def untyped(data: bytes, suffix: str) -> Input:
    if len(data) > MOST_TEXT_BYTES:
        data = data[: data.rfind(b"\n", MOST_TEXT_BYTES // 2, MOST_TEXT_BYTES) + 1 or MOST_TEXT_BYTES]
    kind = LOGS if suffix == ".log" else TABLES if suffix == ".csv" and is_table(data) else TEXT
    return Input(data, kind, ELEMENTS["u8"])


def read(path: Path) -> Input:
    """A file whose type is not known counts as text."""
    with path.open("rb") as file:
        data = file.read(MOST_BYTES)
    if path.suffix == ".safetensors":
        return weights(data)
    if path.suffix == ".npy":
        array = np.lib.format.open_memmap(path, "r")
        element = np.dtype("i8") if array.dtype.kind in "mM" else array.dtype
        if element in ELEMENTS.values():
            return typed(data[array.offset :], element)
    words = re.split("[_.-]", path.name)
    if named := [ELEMENTS[word] for word in words if word in ELEMENTS]:
        return typed(data, named[0], WEIGHTS if "weights" in words else ARRAYS)
    return untyped(data, path.suffix.lower())
