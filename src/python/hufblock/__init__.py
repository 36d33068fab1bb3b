"""Block-parallel Huffman compression of buffers and files."""

import typing as _typing
from importlib import import_module as _import_module

from . import _core
from ._core import BaseError, Error, TruncatedError
from ._memory import compress, decompress
from ._memory.incremental import Compressor, Decompressor
from ._open import open
from ._registry import watcher as _watcher

__all__ = ["BaseError", "Compressor", "Decompressor", "Error", "TruncatedError", "compress", "decompress", "open"]
__version__ = _core.version

# A pickle names a function by its module, which must not be one that may move.
compress.__module__ = decompress.__module__ = open.__module__ = __name__
Compressor.__module__ = Decompressor.__module__ = __name__

_watcher.install()

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These need optional packages, so they load on first use.
        if name in ("dask", "fsspec", "hdf5", "numcodecs", "safetensors", "transformers", "zarr"):
            return _import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
