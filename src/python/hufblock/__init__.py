"""Block-parallel Huffman compression of buffers and files."""

import typing as _typing
from importlib import import_module as _import_module

from . import _core, _registry
from ._core import BaseError, Error
from ._memory import compress, decompress
from ._open import open

__all__ = ["BaseError", "Error", "compress", "decompress", "open"]
__version__ = _core.version

_registry.install()

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These need optional packages, so they load on first use.
        if name in ("dask", "fsspec", "numcodecs", "safetensors", "zarr"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
