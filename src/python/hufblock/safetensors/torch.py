"""The functions of `safetensors.torch`, with the same arguments. `options` are those of `hufblock.open`."""

from typing import Any, Unpack

from .. import safetensors as _any_framework
from .._open.opening import File
from .._types import Data, FileOptions
from . import load_model, safe_open, save, save_file, save_model

__all__ = ["load", "load_file", "load_model", "safe_open", "save", "save_file", "save_model"]


def load_file(
    filename: File, device: Any = "cpu", *, backend: str = "mmap", **options: Unpack[FileOptions]
) -> dict[str, Any]:
    return _any_framework.load_file(filename, "pt", device, backend=backend, **options)


def load(data: Data, **options: Unpack[FileOptions]) -> dict[str, Any]:
    return _any_framework.load(data, "pt", **options)
