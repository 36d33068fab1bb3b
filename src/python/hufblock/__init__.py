"""Block-parallel Huffman compression of buffers and files."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import _core
from ._core import Error
from ._memory import compress, decompress
from ._open import open

__all__ = ["Error", "compress", "decompress", "open"]
__version__ = _core.version

if not TYPE_CHECKING:

    def __getattr__(name: str) -> ModuleType:
        # These need optional packages, so they load on first use.
        if name in ("dask", "fsspec", "numcodecs", "zarr"):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
