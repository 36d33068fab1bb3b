"""The functions of `safetensors.numpy`, with the same arguments. `options` are those of `hufblock.open`."""

from collections.abc import Mapping
from typing import Any, Unpack

from .. import safetensors as _any_framework
from .._open.opening import File
from .._types import FileOptions
from . import load, load_file, safe_open

__all__ = ["load", "load_file", "safe_open", "save", "save_file"]


# These two differ from PyTorch's in the name of their first argument.
def save(
    tensor_dict: Mapping[str, Any], metadata: Mapping[str, str] | None = None, **options: Unpack[FileOptions]
) -> bytes:
    return _any_framework.save(tensor_dict, metadata, **options)


def save_file(
    tensor_dict: Mapping[str, Any],
    filename: File,
    metadata: Mapping[str, str] | None = None,
    **options: Unpack[FileOptions],
) -> None:
    _any_framework.save_file(tensor_dict, filename, metadata, **options)
