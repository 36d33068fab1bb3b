"""A checkpoint as the state dict that transformers loads from. Each tensor is decoded when transformers places it."""

import errno
import json
import math
import os
from typing import Any

import torch

from .. import _core
from .._open.files import existing_form
from .._open.opening import open_reader
from .._tensors.checkpoint import Checkpoint, TensorSlice
from .._tensors.frameworks import Framework

# About how many elements are converted to another type at a time: a few blocks, and little beside any model.
CONVERTED_AT_ONCE = 1 << 19


class StoredTensor(TensorSlice):
    """Stands for a tensor, like a slice of safetensors. transformers takes its data with `[...].to(device, dtype)`."""

    def __init__(self, checkpoint: Checkpoint, name: str) -> None:
        super().__init__(checkpoint, name)
        self.dtype = checkpoint.element_type(self._entry)

    def is_floating_point(self) -> bool:
        return bool(self.dtype.is_floating_point)

    def __getitem__(self, index: Any) -> Any:
        return self if index is ... else super().__getitem__(index)

    def to(self, device: Any = None, dtype: Any = None) -> Any:
        """A large tensor is converted in parts, so that it is never held in both types."""
        shape = self.get_shape()
        if dtype in (None, self.dtype) or math.prod(shape) <= CONVERTED_AT_ONCE:
            return super().__getitem__(...).to(device=device, dtype=dtype)
        result = torch.empty(shape, dtype=dtype, device=device)
        rows = max(CONVERTED_AT_ONCE // math.prod(shape[1:]), 1)
        for start in range(0, shape[0], rows):
            result[start : start + rows] = self[start : start + rows]
        return result

    def __getattr__(self, name: str) -> Any:
        """Any other use gets the real tensor."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.to(), name)


def first_names(variant: str | None, use_safetensors: bool | None) -> list[str]:
    """What the file of the weights, or the index of their shards, may be called, in transformers' order."""
    forms = [("model", "safetensors")] * (use_safetensors is not False)
    forms += [("pytorch_model", "bin")] * (not use_safetensors)
    mark = f".{variant}" if variant else ""
    return [name for stem, kind in forms for name in (f"{stem}{mark}.{kind}", f"{stem}.{kind}.index{mark}.json")]


def read_state(folder: str, names: list[str], options: _core.Options) -> dict[str, Any]:
    """From the first of `names` that `folder` has, plain or compressed."""
    for name in names:
        if os.path.exists(existing_form(os.path.join(folder, name))):
            break
    else:
        raise FileNotFoundError(errno.ENOENT, f"found none of {', '.join(names)}, plain or compressed", folder)

    files = [name]
    if name.endswith(".json"):
        with open_either(os.path.join(folder, name), options) as index:
            files = sorted(set(json.load(index)["weight_map"].values()))
    state: dict[str, Any] = {}
    for file in files:
        state |= read_file(os.path.join(folder, file), options)
    return state


def read_file(path: str, options: _core.Options) -> dict[str, Any]:
    if path.endswith(".safetensors"):
        # transformers shares the tensors among threads of its own. More would only add their buffers to the peak.
        checkpoint = Checkpoint(path, Framework("pt", "cpu"), options.on_one_thread())
        return {name: StoredTensor(checkpoint, name) for name in checkpoint.entries}
    with open_either(path, options) as file:
        return dict(torch.load(file, map_location="cpu", weights_only=True))


def open_either(path: str, options: _core.Options) -> Any:
    found = existing_form(path)
    return open(path, "rb") if found == path else open_reader(found, options)
