"""Reads a file, and works out the element type that the specialists must be told."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np

KINDS = WEIGHTS, ARRAYS, TEXT = "Weights", "Arrays", "Text"
# The peers for LZ4 and Blosc2 take less than 2 GiB in a call, and the race holds several copies.
MOST_BYTES = 1 << 30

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
    return Input(data, TEXT, ELEMENTS["u8"])
